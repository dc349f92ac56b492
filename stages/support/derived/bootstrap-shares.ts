/** Each bin's share of an error, for a quantity that has only bootstrap samples. */
import { dot, mean, Resampling } from '../statistics/resampling.js';

/** With fewer samples than this for each bin, they do not tell the bins apart. */
export const SAMPLES_PER_BIN = 1.5;
const MOST_STEPS = 200;

/**
 * To first order, a sample is Σ_b n_b d_b / N, where it draws bin b, of fluctuation d_b, n_b times. This solves for
 * the d_b by least squares, with conjugate gradients. The jackknife's shares are d_b / √(N (N − 1)).
 */
export function bootstrapShares(samples: Float64Array, bins: number, seed: number): Float64Array {
  const draws = new Resampling(bins, { samples: samples.length, seed }).draws.filter((_, k) =>
    Number.isFinite(samples[k]),
  );
  const centred = (values: Float64Array) => {
    const centre = mean(values);
    return values.map((x) => x - centre);
  };
  const overBins = (bySample: Float64Array) => {
    const total = new Float64Array(bins);
    for (const [k, times] of draws.entries())
      for (let bin = 0; bin < bins; bin++) total[bin] += times[bin] * bySample[k];
    return total;
  };
  let found = new Float64Array(bins);
  let residual = overBins(centred(samples.filter(Number.isFinite)));
  let direction = residual;
  const enough = 1e-16 * dot(residual, residual);
  for (let step = 0; step < MOST_STEPS && dot(residual, residual) > enough; step++) {
    const image = overBins(centred(Float64Array.from(draws, (times) => dot(times, direction))));
    const before = dot(residual, residual);
    const length = before / dot(direction, image);
    found = found.map((x, bin) => x + length * direction[bin]);
    residual = residual.map((x, bin) => x - length * image[bin]);
    const kept = dot(residual, residual) / before;
    direction = residual.map((x, bin) => x + kept * direction[bin]);
  }
  return centred(found).map((x) => x * Math.sqrt(bins / (bins - 1)));
}
