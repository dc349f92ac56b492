/** A series of fluctuations along Markov chains, and the distances between its members. */
import { mean } from './resampling.js';

/** For each chain, the rising trajectory numbers of its members. A series holds the chains one after another. */
export type Chains = number[][];

/** The part of a series that lies in each chain. */
export function byChain(series: Float64Array, chains: Chains): Float64Array[] {
  let end = 0;
  return chains.map(({ length }) => series.subarray(end, (end += length)));
}

/** The fluctuations about each chain's own mean. */
export function withinChains(series: Float64Array, chains: Chains): Float64Array {
  const centred = series.slice();
  for (const part of byChain(centred, chains)) {
    const centre = mean(part);
    part.set(part.map((x) => x - centre));
  }
  return centred;
}

/** The unit of distance, in trajectories: the lower quartile of the steps, which neither gaps nor a few odd steps move. */
export function stepOf(chains: Chains): number {
  const steps = chains.flatMap((chain) => chain.slice(1).map((trajectory, k) => trajectory - chain[k]));
  return steps.sort((a, b) => a - b)[steps.length >> 2] ?? 1;
}

/** All pairs of members at one distance. */
export interface Lag {
  /** The distance, rounded to whole steps. */
  lag: number;
  pairs: number;
  /** `pairs`, relative to that of chains as long without gaps: 1 for evenly spaced chains. */
  density: number;
  /** Calls `visit` with the places in the series of each pair. Good until the next lag is asked for. */
  each(visit: (first: number, second: number) => void): void;
}

/** Every distance that some pair within a chain has, from the shortest on. */
export function* lagsOf(chains: Chains): Generator<Lag> {
  const step = stepOf(chains);
  const position = chains.flat();
  let end = 0;
  const chainEnd = chains.flatMap(({ length }) => Array<number>(length).fill((end += length)));
  const lagBetween = (i: number, j: number) =>
    j < chainEnd[i] ? Math.max(1, Math.round((position[j] - position[i]) / step)) : Infinity;

  // The partners of member i at the present lag are from[i] up to, but not including, to[i].
  const from = position.map((_, i) => i + 1);
  const to = from.slice();
  const each: Lag['each'] = (visit) => {
    for (let i = 0; i < from.length; i++) for (let j = from[i]; j < to[i]; j++) visit(i, j);
  };
  for (let reach = 0; ;) {
    const lag = to.reduce((least, j, i) => Math.min(least, lagBetween(i, j)), Infinity);
    if (lag === Infinity) return;
    let pairs = 0;
    for (let i = 0; i < from.length; i++) for (from[i] = to[i]; lagBetween(i, to[i]) === lag; to[i]++) pairs++;
    const withoutGaps = chains.reduce((total, { length }) => total + Math.max(0, length - 1 - Math.floor(reach)), 0);
    const density = pairs / Math.max(1, withoutGaps);
    reach += density;
    yield { lag, pairs, density, each };
  }
}
