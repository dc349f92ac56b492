import { configurationsAt } from '../../support/data/configurations.js';
import type { Measurement } from '../../support/data/measurement.js';

/** The measurement with only the configurations in these rows. */
export function withRows(data: Measurement, kept: number[]): Measurement {
  const width = data.values.length / data.trajectories.length;
  const values = new Float64Array(kept.length * width);
  kept.forEach((row, k) => values.set(data.values.subarray(row * width, (row + 1) * width), k * width));
  return { ...data, ...configurationsAt(data, kept), values };
}
