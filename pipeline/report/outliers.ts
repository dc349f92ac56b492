/** Values that stand apart from the others, by a measure that they cannot spoil themselves. */
import { median } from '../../stages/support/statistics/resampling.js';

const FEWEST = 5;

/**
 * Whether each value is far from the median, in standard deviations as the median absolute deviation estimates them.
 * The limit is four, and more where few values make that estimate rough. `least` is a share of the median within which
 * nothing counts, for values that are nearly all the same.
 */
export function outliers(values: number[], least: number): boolean[] {
  if (values.length < FEWEST) return values.map(() => false);
  const centre = median(values);
  const distances = values.map((value) => Math.abs(value - centre));
  const limit = Math.max((4 + 30 / values.length) * 1.4826 * median(distances), least * Math.abs(centre));
  return distances.map((distance) => distance > limit);
}
