/** Jackknife and bootstrap over bins. Derived quantities are formed sample by sample, with `combine`. */
import { binRows, type Binning } from '../data/configurations.js';
import { deriveKey, RandomStream } from '../lattice/random.js';
import { square } from '../powers.js';

/**
 * One quantity's resampled values, on which fits work: its value on the whole ensemble, then on each jackknife sample,
 * then on each bootstrap sample, and last, if a bin holds several configurations, with each configuration left out.
 */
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

/** The fluctuation of each bin, from delete-one samples. They are scaled so that their squares add up to the variance. */
export function jackknifeFluctuations(jackknife: Float64Array): Float64Array {
  // Counting from the first sample makes equal samples give exactly zero.
  const fluctuations = new Float64Array(jackknife.length);
  for (let k = 0; k < fluctuations.length; k++) fluctuations[k] = jackknife[k] - jackknife[0];
  const centre = mean(fluctuations);
  const factor = Math.sqrt(1 - 1 / fluctuations.length);
  for (let k = 0; k < fluctuations.length; k++) fluctuations[k] = (centre - fluctuations[k]) * factor;
  return fluctuations;
}

function percentile(sorted: Float64Array, fraction: number): number {
  const position = fraction * (sorted.length - 1);
  const below = Math.floor(position);
  return sorted[below] + (position - below) * (sorted[Math.ceil(position)] - sorted[below]);
}

/** Where errors come from. `propagated` is from a table of means and errors, which has no samples. */
export type ErrorMethod = 'jackknife' | 'bootstrap' | 'gamma' | 'propagated';

/** Which ensemble a resampling is of, once results from several are combined. */
export interface ResamplingOrigin {
  /** The place of a fit that has this resampling, among the ancestors of the derived result. */
  ancestor: number;
  ensemble: number;
  /** Where the ensemble numbers its configurations otherwise: the chain and trajectory of each, by `configurationKeys`. */
  renumbering?: Record<string, [string, number]>;
}

export class Resampling {
  readonly binning: Binning;
  readonly bins: number;
  /** The length of a `Sampled`. */
  readonly length: number;
  origin: ResamplingOrigin = { ancestor: 0, ensemble: 0 };
  /** The rows of the data that are in a bin, bin after bin. */
  private readonly rows: number[];
  /** The reweighting factor of each of `rows`, and their mean in each bin. Without reweighting they are 1. */
  private readonly weights: Float64Array;
  private readonly binWeights: Float64Array;
  private drawn?: Uint16Array[];

  /** A number stands for so many configurations, each a bin of its own. */
  constructor(
    configurations: Binning | number,
    readonly bootstrap: Bootstrap | null = null,
  ) {
    this.binning =
      typeof configurations === 'number'
        ? { trajectories: [...Array(configurations).keys()], size: 1 }
        : configurations;
    const { size, weights } = this.binning;
    this.rows = binRows(this.binning).flat();
    this.bins = this.rows.length / size;
    this.length = 1 + this.bins + (bootstrap?.samples ?? 0) + (size > 1 ? this.rows.length : 0);
    this.weights = Float64Array.from(this.rows, (row) => weights?.[row] ?? 1);
    this.binWeights = this.weightedBinSums(new Float64Array(this.binning.trajectories.length).fill(1));
  }

  get method(): ErrorMethod {
    return this.bootstrap ? 'bootstrap' : 'jackknife';
  }

  /** For each bootstrap sample, how often it draws each bin. */
  private get draws(): Uint16Array[] {
    if (this.drawn || !this.bootstrap) return this.drawn ?? [];
    const random = new RandomStream(deriveKey('bootstrap', this.bootstrap.seed));
    this.drawn = Array.from({ length: this.bootstrap.samples }, (_, sample) => {
      const times = new Uint16Array(this.bins);
      random.seek(sample);
      for (let draw = 0; draw < this.bins; draw++) times[Math.floor(random.uniform() * this.bins)]++;
      return times;
    });
    return this.drawn;
  }

  /** Σ w x over each bin, divided by the bin size. */
  private weightedBinSums(byRow: Float64Array): Float64Array {
    const { rows, weights } = this;
    const { size } = this.binning;
    const sums = new Float64Array(this.bins);
    for (let k = 0; k < rows.length; k++) sums[Math.floor(k / size)] += weights[k] * byRow[rows[k]];
    return size > 1 ? sums.map((total) => total / size) : sums;
  }

  /** The mean in each bin. With reweighting, these are the values whose plain mean and error are the reweighted ones. */
  binMeans(byRow: Float64Array): Float64Array {
    const sums = this.weightedBinSums(byRow);
    if (!this.binning.weights) return sums;
    const centre = sum(sums) / sum(this.binWeights);
    const meanWeight = mean(this.binWeights);
    return sums.map((total, bin) => centre + (total - this.binWeights[bin] * centre) / meanWeight);
  }

  /** The mean ⟨x⟩ = Σ w x / Σ w of a number that each configuration has, with both sums taken anew on every sample. */
  mean(byRow: Float64Array): Sampled {
    const { bins, rows, weights, binWeights } = this;
    const sums = this.weightedBinSums(byRow);
    const totalWeight = sum(binWeights);
    const centre = sum(sums) / totalWeight;
    const deviations = sums.map((total, bin) => total - binWeights[bin] * centre);
    const sampled = new Float64Array(this.length);
    let next = 0;
    sampled[next++] = centre;
    for (let bin = 0; bin < bins; bin++) sampled[next++] = centre - deviations[bin] / (totalWeight - binWeights[bin]);
    for (const times of this.draws)
      sampled[next++] = centre + dot(times, deviations) / (this.binning.weights ? dot(times, binWeights) : bins);
    const weightOfRows = totalWeight * this.binning.size;
    for (let k = 0; next < sampled.length; k++)
      sampled[next++] = centre - (weights[k] * (byRow[rows[k]] - centre)) / (weightOfRows - weights[k]);
    return sampled;
  }

  /**
   * Like `mean`, where each configuration has a long array of numbers, one after another in `byRow`. It gives the array
   * of means for one sample at a time, so that the samples need not all be in memory.
   */
  *meansOfArrays(byRow: Float64Array): Generator<Float64Array> {
    const { rows, weights } = this;
    const { size, trajectories } = this.binning;
    const width = byRow.length / trajectories.length;
    const totalWeight = sum(weights);
    const centre = new Float64Array(width);
    for (const [k, row] of rows.entries())
      for (let n = 0; n < width; n++) centre[n] += (weights[k] / totalWeight) * byRow[row * width + n];

    /** The means if each of these `rows` is counted so many times more than once. */
    function recounted(changes: [k: number, extra: number][]): Float64Array {
      const newWeight = totalWeight + sum(changes.map(([k, extra]) => extra * weights[k]));
      const means = centre.slice();
      for (const [k, extra] of changes) {
        const share = (extra * weights[k]) / newWeight;
        const start = rows[k] * width;
        for (let n = 0; n < width; n++) means[n] += share * (byRow[start + n] - centre[n]);
      }
      return means;
    }
    const wholeBin = (bin: number, extra: number) =>
      Array.from({ length: size }, (_, member): [number, number] => [bin * size + member, extra]);

    yield centre.slice();
    for (let bin = 0; bin < this.bins; bin++) yield recounted(wholeBin(bin, -1));
    for (const times of this.draws)
      yield recounted([...times].flatMap((count, bin) => (count === 1 ? [] : wholeBin(bin, count - 1))));
    if (size > 1) for (const k of rows.keys()) yield recounted([[k, -1]]);
  }

  constant(value: number): Sampled {
    return new Float64Array(this.length).fill(value);
  }

  isBootstrapSample(sample: number): boolean {
    return sample > this.bins && sample <= this.bins + (this.bootstrap?.samples ?? 0);
  }

  /**
   * How far each binned configuration moves a quantity, to first order. Within each bin they add up exactly to what the
   * jackknife over bins gives, so that a fit has the same error whether it stands alone or in a formula.
   */
  byConfiguration(quantity: Sampled): Float64Array {
    const { size } = this.binning;
    const effectsOf = (deleteOne: Float64Array) =>
      jackknifeFluctuations(deleteOne).map((x) => x * Math.sqrt(1 - 1 / deleteOne.length));
    const ofBins = effectsOf(this.jackknife(quantity));
    if (size === 1) return ofBins;
    // A fit that fails without some single configuration has each bin's effect spread evenly over the bin.
    const effects = effectsOf(quantity.subarray(this.length - this.rows.length)).map((x) => x || 0);
    for (const [bin, wanted] of ofBins.entries()) {
      const members = effects.subarray(bin * size, (bin + 1) * size);
      const missing = (wanted - sum(members)) / size;
      for (let k = 0; k < size; k++) members[k] += missing;
    }
    return effects;
  }

  /** The value and the jackknife samples alone, which are all that fit weights and plotted curves use. */
  withoutBootstrap(quantity: Sampled): Sampled {
    return quantity.subarray(0, 1 + this.bins);
  }

  jackknife(quantity: Sampled): Float64Array {
    return quantity.slice(1, 1 + this.bins);
  }

  jackknifeError(quantity: Sampled): number {
    return norm(jackknifeFluctuations(this.jackknife(quantity)));
  }

  /** The error of a plotted point, and the one to judge a deviation by. It needs no bootstrap samples. */
  standardError(quantity: Sampled): number {
    return this.jackknifeError(quantity);
  }

  /**
   * The covariance of several quantities, from their fluctuations in each bin. It is as uncertain as a variance of
   * `dof` degrees of freedom, and the data are worth so many `independent` bins.
   */
  covariance(fluctuations: Float64Array[]) {
    return {
      matrix: fluctuations.map((a) => fluctuations.map((b) => dot(a, b))),
      independent: this.bins,
      dof: this.bins - 1,
    };
  }

  /**
   * The products of the fluctuations of quantities j and k, summed over the bins of one sample and about its own
   * mean, given their sums over all bins. Undefined for a sample that holds every bin.
   */
  productsOn(sample: number, fluctuations: Float64Array[], overAll: number[][]) {
    const { bins } = this;
    if (sample >= 1 && sample <= bins)
      return (j: number, k: number) =>
        overAll[j][k] - (fluctuations[j][sample - 1] * fluctuations[k][sample - 1] * bins) / (bins - 1);
    const times: Uint16Array | undefined = this.draws[sample - 1 - bins];
    if (!times) return undefined;
    const drawn = fluctuations.map((series) => series.map((share, bin) => share * times[bin]));
    const totals = drawn.map(sum);
    return (j: number, k: number) => dot(drawn[j], fluctuations[k]) - (totals[j] * totals[k]) / bins;
  }

  /** The samples that the error comes from. */
  samples(quantity: Sampled): Float64Array {
    return this.bootstrap
      ? quantity.slice(1 + this.bins, 1 + this.bins + this.bootstrap.samples)
      : this.jackknife(quantity);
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

  /** The fluctuation in each bin. Rounding is no fluctuation, however it drifts. */
  fluctuations(quantity: Sampled): Float64Array {
    return this.isExact(quantity) ? new Float64Array(this.bins) : jackknifeFluctuations(this.jackknife(quantity));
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
