/** The stretches of an ensemble's Markov chains in which fits with different bins, strides or selections are compared. */
import { groupBy } from '../../../schemas/collections.js';
import { binChains, binRows, configurationKeys } from '../data/configurations.js';
import type { Chains } from '../statistics/chains.js';
import { mean, median, type Resampling } from '../statistics/resampling.js';
import { sampledOn, type Observable } from './observable.js';

export interface Blocks {
  ensemble: number;
  /** For each chain, the first trajectory of each of its blocks. */
  chains: Chains;
  /** The name of each chain, which is empty if the ensemble has only one. */
  names: string[];
  /** The largest bin size among the fits. */
  size: number;
  usesGamma: boolean;
  /** An observable's fluctuation in each block, chain after chain. */
  fluctuationsOf(observable: Observable): Float64Array;
}

/** A distance of more than this many usual steps is a gap in the chain, which no block reaches across. */
const GAP = 4;

/** A configuration, in the numbering of its ensemble. */
export interface Place {
  chain: string;
  trajectory: number;
}

/** The configurations in each bin. */
export function binnedPlaces({ binning, origin }: Resampling): Place[][] {
  const keys = origin.renumbering ? configurationKeys(binning) : [];
  const placeOf = (row: number) => {
    const [chain, trajectory] = origin.renumbering?.[keys[row]] ?? [
      binning.replicas?.[row] ?? '',
      binning.trajectories[row],
    ];
    return { chain, trajectory };
  };
  return binRows(binning).map((rows) => rows.map(placeOf));
}

/** The trajectories of one chain from `first` up to, but not including, `end`. */
interface Stretch {
  chain: string;
  first: number;
  end: number;
}

/** What each bin stands for: its own configurations, and all that lie before the next bin. */
function stretchesOf(bins: Place[][]): Stretch[] {
  const members = bins.flatMap((places, bin) => places.map((place) => ({ ...place, bin })));
  return [...groupBy(members, ({ chain }) => chain)].flatMap(([chain, inChain]) => {
    inChain.sort((a, b) => a.trajectory - b.trajectory);
    const steps = inChain.slice(1).map(({ trajectory }, k) => trajectory - inChain[k].trajectory);
    const usual = steps.length > 0 ? median(steps) : 1;
    const stretches: Stretch[] = [];
    for (const [k, { trajectory, bin }] of inChain.entries()) {
      const end = trajectory + (steps[k] <= GAP * usual ? steps[k] : Math.min(usual, steps[k] ?? Infinity));
      if (bin === inChain[k - 1]?.bin) stretches[stretches.length - 1].end = end;
      else stretches.push({ chain, first: trajectory, end });
    }
    return stretches;
  });
}

/**
 * The widest bins make the blocks. Where they leave part of a chain uncovered, the next widest do, and so on. Returns
 * the first trajectories of the blocks in each chain.
 */
function blockStarts(all: Place[][][]): Map<string, Map<number, number>> {
  const trajectories = new Map<string, number[]>();
  for (const [chain, places] of groupBy(all.flat(2), ({ chain }) => chain))
    trajectories.set(
      chain,
      [...new Set(places.map(({ trajectory }) => trajectory))].sort((a, b) => a - b),
    );
  const rows = new Map([...trajectories].map(([chain, list]) => [chain, new Map(list.map((n, row) => [n, row]))]));
  const starts = new Map([...trajectories.keys()].map((chain) => [chain, new Map<number, number>()]));

  const widthOf = (stretches: Stretch[]) => mean(stretches.map(({ first, end }) => end - first));
  const widestFirst = all.map(stretchesOf).sort((a, b) => widthOf(b) - widthOf(a));
  for (const { chain, first, end } of widestFirst.flat()) {
    const list = trajectories.get(chain) as number[];
    const startOf = starts.get(chain) as Map<number, number>;
    let start: number | undefined;
    for (let row = rows.get(chain)?.get(first) as number; list[row] < end; row++) {
      if (startOf.has(list[row])) continue;
      start ??= list[row];
      startOf.set(list[row], start);
    }
  }
  return starts;
}

function commonBlocks(resamplings: Resampling[]): Pick<Blocks, 'chains' | 'names' | 'fluctuationsOf'> {
  const places = resamplings.map(binnedPlaces);
  const starts = blockStarts(places);
  const names = [...starts.keys()];
  const chains = Array.from(starts.values(), (startOf) => [...new Set(startOf.values())].sort((a, b) => a - b));
  const keys = chains.flatMap((chain, k) => chain.map((start) => `${start} ${names[k]}`));
  const blockAt = new Map(keys.map((key, block) => [key, block]));
  const blockOf = ({ chain, trajectory }: Place) =>
    blockAt.get(`${starts.get(chain)?.get(trajectory)} ${chain}`) as number;
  const layouts = resamplings.map((resampling, k) => {
    const blocks = places[k].flat().map(blockOf);
    // n fluctuations that add up to zero have lost 1/n of their variance, which this puts back.
    const count = Math.max(2, new Set(blocks).size);
    return { resampling, blocks, scale: Math.sqrt(count / (count - 1)) };
  });

  function fluctuationsOf({ samples }: Observable): Float64Array {
    const total = new Float64Array(keys.length);
    for (const { resampling, blocks, scale } of layouts) {
      const sampled = samples.get(resampling);
      if (sampled) resampling.byConfiguration(sampled).forEach((x, row) => (total[blocks[row]] += scale * x));
    }
    return total;
  }
  return { chains, names, fluctuationsOf };
}

function ownBins(resampling: Resampling): Pick<Blocks, 'chains' | 'names' | 'fluctuationsOf'> {
  const { binning } = resampling;
  return {
    chains: binChains(binning),
    names: [...new Set(binRows(binning).map(([row]) => binning.replicas?.[row] ?? ''))],
    fluctuationsOf: (observable) => resampling.fluctuations(sampledOn(observable, resampling)),
  };
}

/** For resamplings of one ensemble. A single one keeps its own bins. */
export const blocksFor = (resamplings: Resampling[]): Blocks => ({
  ensemble: resamplings[0].origin.ensemble,
  size: Math.max(...resamplings.map(({ binning }) => binning.size)),
  usesGamma: resamplings.some(({ method }) => method === 'gamma'),
  ...(resamplings.length === 1 ? ownBins(resamplings[0]) : commonBlocks(resamplings)),
});
