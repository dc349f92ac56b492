/** Samples that are copies of earlier ones make errors too small. */
import { createHash } from 'node:crypto';
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import type { Measurement } from '../../support/data/measurement.js';
import { withRows } from './rows.js';

/** For each row that repeats an earlier one, that one. None where so few digits are written that it may be chance. */
function copiesIn({ trajectories: { length: count }, values }: Measurement): Map<number, number> {
  const width = values.length / count;
  const firsts = new Map<string, number>();
  const copies = new Map<number, number>();
  for (let row = 0; row < count; row++) {
    const digest = createHash('sha256')
      .update(values.subarray(row * width, (row + 1) * width))
      .digest('base64');
    if (firsts.has(digest)) copies.set(row, firsts.get(digest) ?? 0);
    else firsts.set(digest, row);
  }
  if (copies.size === 0) return copies;
  // Slices rise and fall together, so only one that tells nearly all other samples apart rules chance out.
  const rows = [...firsts.values()];
  const tells = (at: number) => new Set(rows.map((row) => values[row * width + at])).size >= 0.9 * rows.length;
  const telling = Array.from({ length: Math.min(width, 512) }, (_, at) => at).filter(tells);
  return rows.length > 1 && telling.length >= 3 ? copies : new Map();
}

/** `places` has each row's place in the files. Data that are the same in every row are exact, and are left alone. */
export function withDuplicatesHandled(
  data: Measurement,
  places: string[],
  { duplicates }: ImportOptions,
  warn: (message: string) => void,
): Measurement {
  const copies = duplicates === 'keep' ? new Map<number, number>() : copiesIn(data);
  if (copies.size === 0) return data;
  const { trajectories } = data;
  if (!duplicates) {
    const [[copy, original]] = copies;
    warn(
      `${copies.size} of the ${trajectories.length} samples are duplicates, which makes errors too small: ` +
        `${places[copy]} has the numbers of ${places[original]}; set duplicates: drop, or keep if they are rejected updates`,
    );
    return data;
  }
  const kept = [...trajectories.keys()].filter((row) => !copies.has(row));
  return withRows(data, kept);
}
