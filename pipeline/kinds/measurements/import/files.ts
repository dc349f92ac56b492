/** The files of an import, what their names say, and their correlators. */
import { resolve } from 'node:path';
import { Failure } from '../../../../schemas/errors.js';
import { importOptions, type ImportOptions } from '../../../../schemas/measurements/import.js';
import { assemble } from '../../../../stages/correlators/import/assemble.js';
import { samplesIn, type ImportParams } from '../../../../stages/correlators/import/index.js';
import { keptBy } from '../../../../stages/support/data/except.js';
import type { Measurement } from '../../../../stages/support/data/measurement.js';
import { NeedsKeys, type Sample } from '../../../../stages/support/formats/correlators/sample.js';
import { Budget } from '../../../../stages/support/formats/limits.js';
import { withInputFile } from '../../../files/input-file.js';
import type { Named } from '../../../plan/numbered-files.js';
import { fillPattern, matchPattern, type Filling } from '../../../plan/pattern.js';

/** A file has those labels that its pattern has placeholders for. */
export type ImportedFile = Omit<Named, 'trajectory'> & { trajectory?: number };

type Warn = (message: string) => void;

export const filesFrom = (pattern: string, matches: Filling[]): ImportedFile[] =>
  matches.map((filling) => ({
    name: fillPattern(pattern, filling),
    trajectory: filling.trajectory === undefined ? undefined : Number(filling.trajectory),
    source: filling.source === undefined ? undefined : Number(filling.source),
    replica: filling.replica,
  }));

/** All that the pattern names in `folder`. A plain path names itself. */
export const filesOf = (folder: string, pattern: string) => filesFrom(pattern, matchPattern(folder, pattern));

export function paramsOf(options: ImportOptions, files: ImportedFile[]): ImportParams {
  const [first] = files;
  const { except, ...keys } = importOptions.strip().parse(options);
  // If each file is one trajectory, those that are left out are not among `files`.
  const isApplied = first.trajectory !== undefined || !except?.length;
  return {
    ...keys,
    ...(keys.trajectories && isApplied && { trajectories: keys.trajectories.filter(keptBy(except)) }),
    ...(!isApplied && { except }),
    ...(options.tag && { tag: options.tag.toSorted() }),
    ...(first.trajectory !== undefined && { numbered: files.map(({ trajectory = 0 }) => trajectory) }),
    ...(first.source !== undefined && { sources: files.map(({ source = 0 }) => source) }),
    ...(first.replica !== undefined && { replicas: files.map(({ replica = '' }) => replica) }),
  };
}

/** A refusal has the file's name in front, and keeps the keys that would settle it. */
export function samplesOf(folder: string, files: ImportedFile[], params: ImportParams, warn: Warn): Sample[] {
  const budget = new Budget();
  return files.flatMap(({ name }, index) => {
    const found = withInputFile(
      resolve(folder, name),
      (file) => {
        try {
          return samplesIn(file, index, params, warn, budget);
        } catch (error) {
          if (error instanceof NeedsKeys) return error;
          throw error;
        }
      },
      name,
    );
    if (found instanceof NeedsKeys) throw new NeedsKeys(`${name}: ${found.message}`, found.keys);
    return found;
  });
}

/** As the import stage does it. A refusal has `pattern` in front. */
export function assembled(pattern: string, samples: Sample[], params: ImportParams, warn: Warn): Measurement {
  try {
    return assemble(samples, params, warn);
  } catch (error) {
    if (error instanceof Failure) error.message = `${pattern}: ${error.message}`;
    throw error;
  }
}
