/** The configurations behind the rows of a measurement, their Markov chains, and how they fall into bins. */
import { Failure } from '../../../schemas/errors.js';

export interface Configurations {
  /** In rising order; with `replicas`, chain after chain, and rising within each. */
  trajectories: number[];
  /** Where there are several Markov chains: for each of `trajectories`, the name of its chain. */
  replicas?: string[];
  /** Where the ensemble is reweighted: the weight of each configuration. */
  weights?: number[];
}

/** Configurations in bins of `size`. No bin crosses from one chain to the next: each chain drops its own remainder. */
export interface Binning extends Configurations {
  size: number;
}

/** What tells each configuration from every other, for matching them between measurements and results. */
export const configurationKeys = ({ trajectories, replicas }: Configurations) =>
  trajectories.map((trajectory, row) => (replicas ? `${replicas[row]}:${trajectory}` : `${trajectory}`));

/** Some of the configurations, by row. */
export const configurationsAt = (
  { trajectories, replicas, weights }: Configurations,
  rows: number[],
): Configurations => ({
  trajectories: rows.map((row) => trajectories[row]),
  ...(replicas && { replicas: rows.map((row) => replicas[row]) }),
  ...(weights && { weights: rows.map((row) => weights[row]) }),
});

/** Weights may be negative, as the sign of a determinant is, but their sum is divided by. */
export function requireUsableWeights(weights: number[]): void {
  const total = weights.reduce((sum, weight) => sum + weight, 0);
  const size = weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
  if (!(Math.abs(total) > 1e-9 * size))
    throw new Failure(
      'the weights add up to zero, so there is no reweighted mean; check that they are factors, and not their logarithms',
    );
}

/** Consecutive groups of `size`, without the remainder. */
export const groupsOf = <Item>(items: Item[], size: number): Item[][] =>
  Array.from({ length: Math.floor(items.length / size) }, (_, k) => items.slice(k * size, (k + 1) * size));

/** The rows of each chain. */
export function chainRows({ trajectories, replicas }: Configurations): number[][] {
  const chains: number[][] = [];
  for (const row of trajectories.keys()) {
    if (row === 0 || replicas?.[row] !== replicas?.[row - 1]) chains.push([]);
    chains[chains.length - 1].push(row);
  }
  return chains;
}

/** The rows of each bin. */
export const binRows = (binning: Binning) => chainRows(binning).flatMap((rows) => groupsOf(rows, binning.size));

export const binCount = (binning: Binning) =>
  chainRows(binning).reduce((count, { length }) => count + Math.floor(length / binning.size), 0);

/** The rows that fill no bin. */
export const droppedRows = (binning: Binning) =>
  chainRows(binning).flatMap((rows) => rows.slice(rows.length - (rows.length % binning.size)));

/** For each chain that fills a bin, the first trajectory of each of its bins. */
export const binChains = (binning: Binning): number[][] =>
  chainRows(binning)
    .map((rows) => groupsOf(rows, binning.size).map(([first]) => binning.trajectories[first]))
    .filter(({ length }) => length > 0);

/** The largest size that gives so many bins; 0 if none does. */
export function largestBinSize(configurations: Configurations, bins: number): number {
  const lengths = chainRows(configurations).map(({ length }) => length);
  let size = Math.floor(configurations.trajectories.length / bins);
  while (size > 0 && lengths.reduce((count, length) => count + Math.floor(length / size), 0) < bins) size--;
  return size;
}
