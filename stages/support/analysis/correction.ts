/** How large the correction of all-mode averaging is, and what it adds to the error. */
import type { Averaging, Measurement } from '../data/measurement.js';
import { square } from '../powers.js';
import { dot, median } from '../statistics/resampling.js';
import { meanOverProbes } from './average.js';

/** Each number is the median over t, and NaN where the data do not tell. */
export interface Correction {
  channel: string;
  /** |⟨Δ⟩| / |⟨C⟩| */
  size: number;
  /** Of the variance of C, the part that Δ adds. */
  share: number;
}

/** The source's places and hits, how many are solved exactly, and the cost of an approximate solve in exact ones. */
export interface Effort {
  shots: number;
  exact: number;
  ratio: number;
}

/** With fewer configurations, a share says too little for advice. */
const FEWEST_CONFIGURATIONS = 8;
/** A smaller saving is not worth a warning. */
const WORTHWHILE = 1.15;
/** A variance below this, relative to the square of the mean, is rounding. */
const ROUNDING = 1e-12;

/** One complex number from each row: the modulus of their mean, and their deviations from it. */
function spread(values: Float64Array, rows: number, at: number) {
  const width = values.length / rows;
  const pairs = Float64Array.from({ length: 2 * rows }, (_, k) => values[(k >> 1) * width + at + (k & 1)]);
  const centre = [0, 0];
  pairs.forEach((x, k) => (centre[k & 1] += x / rows));
  return { modulus: Math.sqrt(dot(centre, centre)), deviations: pairs.map((x, k) => x - centre[k & 1]) };
}

export function middleOfFinite(values: number[]): number {
  const finite = values.filter(Number.isFinite);
  return finite.length > 0 ? median(finite) : NaN;
}

/**
 * The part of Δ that follows the mean of Õ from one configuration to the next belongs to the gauge fields, and no
 * exact solve would remove it. So the share is of what a regression on that mean leaves.
 */
export function correctionOf(data: Measurement, { corrections }: Averaging): Correction[] {
  const { channels, T, trajectories } = data;
  const means = meanOverProbes(data).values;
  return channels.map((channel, place) => {
    const slices = Array.from({ length: T }, (_, t) => {
      const [C, delta] = [means, corrections].map((values) => spread(values, trajectories.length, 2 * (T * place + t)));
      const c = C.deviations;
      const d = delta.deviations;
      const rough = c.map((x, k) => x - d[k]);
      const left = Math.max(0, dot(d, d) - (square(dot(d, rough)) / dot(rough, rough) || 0));
      const varies = trajectories.length > 2 && dot(c, c) > ROUNDING * trajectories.length * square(C.modulus);
      return { size: delta.modulus / C.modulus, share: varies ? Math.min(1, left / dot(c, c)) : NaN };
    });
    const [size, share] = (['size', 'share'] as const).map((key) => middleOfFinite(slices.map((one) => one[key])));
    return { channel, size, share };
  });
}

/**
 * With n of N exact, the correction's variance goes as 1/n − 1/N and the cost as n + N r. The share is first lowered
 * by about its own uncertainty, so that chance draws no warning.
 */
export function exactSolvesAdvice(corrections: Correction[], configurations: number, { shots, exact, ratio }: Effort) {
  const [worst] = corrections.filter(({ share }) => share > 0).sort((a, b) => b.share - a.share);
  if (!worst || exact >= shots || configurations < FEWEST_CONFIGURATIONS) return undefined;
  const share = worst.share * (1 - 1 / Math.sqrt(configurations));
  const variance = (n: number) => 1 - share + (share * (1 / n - 1 / shots)) / (1 / exact - 1 / shots);
  const effort = (n: number) => variance(n) * (n + shots * ratio);
  let best = exact;
  while (best < shots && effort(best + 1) < effort(best)) best++;
  const isPlainBetter = variance(shots) * shots <= effort(best);
  const gain = effort(exact) / Math.min(effort(best), variance(shots) * shots);
  if (gain < WORTHWHILE) return undefined;
  const step = isPlainBetter ? 'solving every source exactly, with no approximate,' : `approximate.exact: ${best}`;
  return (
    `the correction of all-mode averaging makes ${Math.round(100 * worst.share)}% of the variance of ${worst.channel}, ` +
    `so more exact solves would pay: ${step} should give the same error for ${gain.toFixed(1)} times less work. ` +
    'zedtwo tune may find a closer approximation'
  );
}
