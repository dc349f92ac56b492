import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { groupBy } from '../../../schemas/collections.js';
import { importOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { measurement } from '../../support/data/measurement.js';
import { readCorrelators } from '../../support/formats/correlators/read.js';
import type { Sample } from '../../support/formats/correlators/sample.js';
import { Budget } from '../../support/formats/limits.js';
import { defineStage, inputFiles, type InputFile } from '../../support/stage.js';
import { assemble } from './assemble.js';

/** What the name of each file says, where they come from a pattern. */
const params = importOptions.extend({
  numbered: z.array(z.int()).optional(),
  sources: z.array(z.int()).optional(),
  replicas: z.array(z.string()).optional(),
});
export type ImportParams = z.output<typeof params>;

type Warn = (message: string) => void;

/** The samples in the file at `index` of the stage's inputs. */
export function samplesIn(file: InputFile, index: number, given: ImportParams, warn: Warn, budget: Budget): Sample[] {
  const trajectory = given.numbered?.[index];
  const source = given.sources?.[index];
  const replica = given.replicas?.[index];
  const samples = readCorrelators(file, { ...given, single: trajectory !== undefined, warn }, budget);
  const labels = Object.entries({ replica, trajectory, source }).filter(([, label]) => label !== undefined);
  if (labels.length === 0) return samples;
  const prefix = labels.map((label) => `${label.join(' ')}, `).join('');
  // The sources within a file keep their own times.
  const several = new Set(samples.map((sample) => sample.source)).size > 1;
  const labelled = samples.map((sample) => ({
    ...sample,
    where: prefix + sample.where,
    trajectory: trajectory ?? sample.trajectory,
    source: several ? sample.source : (source ?? sample.source),
    replica: replica ?? (trajectory === undefined || given.columns?.replica ? sample.replica : undefined),
  }));
  if (trajectory !== undefined && !given.repeats) {
    const same = groupBy(labelled, (one) => `${one.source} ${one.hit} ${one.replica} ${one.channel}`);
    const second = [...same.values()].find(({ length }) => length > 1)?.[1];
    if (second) {
      throw new Failure(
        `${second.where.slice(prefix.length)}: a second sample of ${quoted(second.channel, 80)}, in a file for one ` +
          'trajectory; set repeats: average if these are several sources, or last if it was measured again',
      );
    }
  }
  return labelled;
}

/** Correlators that other programs made. Samples with no trajectory numbers are numbered from 0. */
export const importCorrelators = defineStage({
  name: 'import',
  version: 6,
  params,
  inputs: { files: inputFiles },
  output: measurement,
  run(given, { files }) {
    // The planner has read these files too, and has given the warnings.
    const silent = () => undefined;
    const budget = new Budget();
    const samples = files.flatMap((file, index) => samplesIn(file, index, given, silent, budget));
    return assemble(samples, given, silent);
  },
});
