/** Marks are short hashes by which two studies are found to have data in common, whatever their names and numbers. */
import { checksumNumbers, checksumText } from '../../artifacts/digest.js';
import { Failure } from '../../schemas/errors.js';
import { configurationKeys } from '../../stages/support/data/configurations.js';
import type { Measurement } from '../../stages/support/data/measurement.js';
import { withInputFile } from '../files/input-file.js';

export interface Marks {
  byConfiguration: string[][];
  /** Of the files that the data were imported from. */
  files: string[];
}

const MARK_BYTES = 4096;

/** The mark of a file's size and its middle. A copy has the same mark. */
function markOfFile(path: string, most: number): string {
  try {
    return withInputFile(path, (file) => {
      const bytes = Buffer.alloc(Math.min(most, file.size));
      file.read(bytes, Math.floor((file.size - bytes.length) / 2));
      return checksumText(`${file.size} ${bytes.toString('latin1')}`);
    });
  } catch (error) {
    if (error instanceof Failure) return path;
    throw error;
  }
}

/** A gauge file is too large to read whole for this, and no two have the same middle. */
export const markOfGaugeFile = (path: string) => markOfFile(path, MARK_BYTES);

/** Each correlator is its own mark, so the same numbers are known in any file and format. */
export function markCorrelators(data: Measurement, paths: string[]): Marks {
  const { probes, channels, T, values, standIns } = data;
  const each = standIns ? 0 : probes.length * channels.length;
  const length = 2 * T;
  const byConfiguration = configurationKeys(data).map((_, row) =>
    Array.from({ length: each }, (_, k) => {
      const start = (row * each + k) * length;
      return checksumNumbers(values.subarray(start, start + length));
    }),
  );
  return { byConfiguration, files: paths.map((path) => markOfFile(path, 256 * MARK_BYTES)) };
}
