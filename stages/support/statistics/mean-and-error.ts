import { mean, norm } from './resampling.js';

/** Of independent values. The error of a single one is NaN. */
export function meanAndError(values: number[] | Float64Array): { mean: number; error: number } {
  const centre = mean(values);
  const count = values.length;
  const deviations = new Float64Array(count).map((_, k) => values[k] - centre);
  return { mean: centre, error: norm(deviations) / Math.sqrt(count * (count - 1)) };
}
