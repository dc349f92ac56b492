/** What planning needs to know of an import's files. A lock keeps all of it, so a study is planned alike without them. */
import { dirname } from 'node:path';
import { importCorrelators, type ImportParams } from '../../../../stages/correlators/import/index.js';
import type { Measurement } from '../../../../stages/support/data/measurement.js';
import { markCorrelators } from '../../../plan/marks.js';
import { inputsOf, lazily } from '../../../plan/study-inputs.js';
import type { Study } from '../../../study/load.js';
import { assembled, samplesOf, type ImportedFile } from './files.js';
import { hitsPresent } from './sources.js';

/** A measurement without its correlators. */
export type Shape = Omit<Measurement, 'values'>;

export interface Contents {
  data: Shape;
  /** For each row, the hits that every channel has. */
  present: number[][];
  /** The name that the files give the chain, if there is only one. */
  chainName?: string;
  /** False if the files have no trajectory numbers. */
  isNumbered: boolean;
  /** Those of the readers. */
  warnings: string[];
}

function readFiles(folder: string, pattern: string, files: ImportedFile[], params: ImportParams) {
  const warnings = new Set<string>();
  const warn = (message: string) => void warnings.add(message);
  const samples = samplesOf(folder, files, params, warn);
  const { values, ...data } = assembled(pattern, samples, params, warn);
  const measurement = { ...data, values };
  const taken = new Set(data.trajectories);
  const contents: Contents = {
    data,
    present: hitsPresent(measurement),
    chainName: samples.find(({ trajectory }) => trajectory === undefined || taken.has(trajectory))?.replica,
    isNumbered: samples.some(({ trajectory }) => trajectory !== undefined),
    warnings: [...warnings],
  };
  return { measurement, contents };
}

/** Gives functions, which read the files at the first call. `contents` throws a `Failure` if they cannot be read. */
export function askForContents(study: Study, pattern: string, files: ImportedFile[], params: ImportParams) {
  const inputs = inputsOf(study);
  const read = lazily(() => readFiles(dirname(study.path), pattern, files, params));
  const readMarks = () => markCorrelators(read().measurement, files.map(inputs.pathOf));
  const question = { files, params, readerVersion: importCorrelators.version };
  return {
    contents: inputs.ask({ name: 'correlators', ...question, read: () => read().contents }),
    marks: inputs.ask({ name: 'marks', ...question, read: readMarks }),
  };
}
