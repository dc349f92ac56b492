import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { groupBy } from '../../../schemas/collections.js';
import { importOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { measurement } from '../../support/data/measurement.js';
import { readCorrelators } from '../../support/formats/correlators/read.js';
import { type Sample } from '../../support/formats/correlators/sample.js';
import { defineStage, inputFiles, type InputFile } from '../../support/stage.js';
import { assemble } from './assemble.js';

const params = importOptions.extend({
  /** The trajectory of each file, where they come from a pattern. */
  numbered: z.array(z.int()).optional(),
});
export type ImportParams = z.output<typeof params>;

type Warn = (message: string) => void;

/** The samples in the file at `index` of the stage's inputs. */
export function samplesIn(file: InputFile, index: number, given: ImportParams, warn: Warn): Sample[] {
  const trajectory = given.numbered?.[index];
  const samples = readCorrelators(file, { ...given, single: trajectory !== undefined, warn });
  if (trajectory === undefined) return samples;
  for (const [channel, [, second]] of groupBy(samples, (sample) => sample.channel)) {
    if (!second) continue;
    throw new Failure(`${second.where}: a second sample of ${quoted(channel)}, in a file for one trajectory`);
  }
  return samples.map((sample) => ({ ...sample, trajectory, where: `trajectory ${trajectory}, ${sample.where}` }));
}

/** Correlators that other programs made. Samples with no trajectory numbers are numbered from 0. */
export const importCorrelators = defineStage({
  name: 'import',
  version: 1,
  params,
  inputs: { files: inputFiles },
  output: measurement,
  run(given, { files }) {
    // The planner has read these files too, and has given the warnings.
    const silent = () => undefined;
    const samples = files.flatMap((file, index) => samplesIn(file, index, given, silent));
    return assemble(samples, given, silent);
  },
});
