/** Jackknife and bootstrap over bins. Derived quantities are formed sample by sample, with `combine`. */
import { deriveKey, RandomStream } from '../lattice/random.js';
import { square } from '../powers.js';

/** One quantity: its value on the whole ensemble, then on each jackknife sample, then on each bootstrap sample. */
export type Sampled = Float64Array;

export interface Bootstrap {
  samples: number;
  seed: number;
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < values.length; k++) total += values[k];
  return total;
}

export const mean = (values: number[] | Float64Array) => sum(values) / values.length;

export function median(values: number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[(sorted.length - 1) >> 1] + sorted[sorted.length >> 1]) / 2;
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let k = 0; k < a.length; k++) total += a[k] * b[k];
  return total;
}

/** The Euclidean length, free of overflow and underflow. */
export function norm(values: Float64Array): number {
  let largest = 0;
  let squares = 0;
  for (let k = 0; k < values.length; k++) largest = Math.max(largest, Math.abs(values[k]));
  for (let k = 0; k < values.length; k++) squares += square(values[k] / largest);
  return largest && largest * Math.sqrt(squares);
}

/** Whether an error is more than the rounding of its value. */
export const isUncertain = ({ value, error }: { value: number; error: number }) => error > 1e-13 * Math.abs(value);

/** Applies a formula to each sample. */
export const combine = (formula: (...values: number[]) => number, ...inputs: Sampled[]): Sampled =>
  inputs[0].map((_, k) => formula(...inputs.map((input) => input[k])));

/** Each bin's share of the error, from delete-one samples: the squares add up to the jackknife variance. */
export function errorShares(jackknife: Float64Array): Float64Array {
  // Counting from the first sample makes equal samples give exactly zero.
  const shares = new Float64Array(jackknife.length);
  for (let k = 0; k < shares.length; k++) shares[k] = jackknife[k] - jackknife[0];
  const centre = mean(shares);
  const factor = Math.sqrt(1 - 1 / shares.length);
  for (let k = 0; k < shares.length; k++) shares[k] = (centre - shares[k]) * factor;
  return shares;
}

function percentile(sorted: Float64Array, fraction: number): number {
  const position = fraction * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

/** Where errors come from. `propagated` is from a table of means and errors, which has no samples. */
export type ErrorMethod = 'jackknife' | 'bootstrap' | 'gamma' | 'propagated';

export class Resampling {
  /** For each bootstrap sample, how often it draws each bin. */
  readonly draws: Uint16Array[] = [];

  constructor(
    readonly bins: number,
    readonly bootstrap: Bootstrap | null = null,
  ) {
    if (!bootstrap) return;
    const random = new RandomStream(deriveKey('bootstrap', bootstrap.seed));
    for (let sample = 0; sample < bootstrap.samples; sample++) {
      const times = new Uint16Array(bins);
      random.seek(sample);
      for (let draw = 0; draw < bins; draw++) times[Math.floor(random.uniform() * bins)]++;
      this.draws.push(times);
    }
  }

  get method(): ErrorMethod {
    return this.bootstrap ? 'bootstrap' : 'jackknife';
  }

  /** The mean over bins, on every sample. */
  mean(byBin: Float64Array): Sampled {
    const centre = mean(byBin);
    const deviations = byBin.map((x) => x - centre);
    return Float64Array.from([
      centre,
      ...deviations.map((deviation) => centre - deviation / (this.bins - 1)),
      ...this.draws.map((times) => centre + dot(times, deviations) / this.bins),
    ]);
  }

  constant(value: number): Sampled {
    return new Float64Array(1 + this.bins + this.draws.length).fill(value);
  }

  /** Without the bootstrap samples, which fit weights and plotted curves do not use. */
  withoutBootstrap(quantity: Sampled): Sampled {
    return quantity.subarray(0, 1 + this.bins);
  }

  jackknife(quantity: Sampled): Float64Array {
    return quantity.slice(1, 1 + this.bins);
  }

  jackknifeError(quantity: Sampled): number {
    return norm(errorShares(this.jackknife(quantity)));
  }

  /** The error of a plotted point, and the one to judge a deviation by. It needs no bootstrap samples. */
  standardError(quantity: Sampled): number {
    return this.jackknifeError(quantity);
  }

  /**
   * The covariance of several quantities, from each bin's share of their errors. It is as uncertain as a variance of
   * `dof` degrees of freedom, and the data are worth so many `independent` bins.
   */
  covariance(shares: Float64Array[]) {
    return { matrix: shares.map((a) => shares.map((b) => dot(a, b))), independent: this.bins, dof: this.bins - 1 };
  }

  /**
   * The products of the shares of quantities j and k, summed over the bins of one sample and about its own mean, given
   * their sums over all bins. Undefined for a sample that holds every bin.
   */
  productsOn(sample: number, shares: Float64Array[], overAll: number[][]) {
    const { bins } = this;
    if (sample >= 1 && sample <= bins)
      return (j: number, k: number) =>
        overAll[j][k] - (shares[j][sample - 1] * shares[k][sample - 1] * bins) / (bins - 1);
    const times: Uint16Array | undefined = this.draws[sample - 1 - bins];
    if (!times) return undefined;
    const drawn = shares.map((series) => series.map((share, bin) => share * times[bin]));
    const totals = drawn.map(sum);
    return (j: number, k: number) => dot(drawn[j], shares[k]) - (totals[j] * totals[k]) / bins;
  }

  /** The samples that the error comes from. */
  samples(quantity: Sampled): Float64Array {
    return this.bootstrap ? quantity.slice(1 + this.bins) : this.jackknife(quantity);
  }

  /** The distances to the 84th and 16th percentiles of the bootstrap samples. */
  interval(quantity: Sampled): { plus: number; minus: number } {
    const sorted = this.samples(quantity).filter(Number.isFinite).sort();
    return { plus: percentile(sorted, 0.84) - quantity[0], minus: quantity[0] - percentile(sorted, 0.16) };
  }

  error(quantity: Sampled): number {
    if (!this.bootstrap) return this.standardError(quantity);
    const { plus, minus } = this.interval(quantity);
    return (plus + minus) / 2;
  }

  /** Each bin's share of the error, for tests of the chain. Rounding is no fluctuation, however it drifts. */
  fluctuations(quantity: Sampled): Float64Array {
    return this.isExact(quantity) ? new Float64Array(this.bins) : errorShares(this.jackknife(quantity));
  }

  /** Whether it is a number on the ensemble and on every jackknife sample. */
  isDefined(quantity: Sampled): boolean {
    return this.withoutBootstrap(quantity).every(Number.isFinite);
  }

  /** Whether it is the same in every bin, but for rounding. */
  isExact(quantity: Sampled): boolean {
    return this.isDefined(quantity) && !isUncertain({ value: quantity[0], error: this.jackknifeError(quantity) });
  }
}

/** The jackknife of rows that stand in for a table of means and errors: it propagates those errors, as uncorrelated. */
export class Propagation extends Resampling {
  override get method() {
    return 'propagated' as const;
  }
}
