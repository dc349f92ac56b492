/** What a result's own fluctuations along its Markov chains say about its error. */
import type { Json } from '../../../schemas/artifact.js';
import { binChains, binCount, binRows, configurationsAt, droppedRows, type Binning } from '../data/configurations.js';
import type { Row } from '../data/result.js';
import { errorOfError, evidentInflation, mergedErrors, sufficientBinSize } from '../statistics/autocorrelation.js';
import { stepOf, type Chains } from '../statistics/chains.js';
import { gammaMethod, sumsAround } from '../statistics/gamma.js';
import { compareChains } from '../statistics/replicas.js';
import { norm } from '../statistics/resampling.js';
import { quotedChance } from './quality.js';

const FEW_BINS = 10;
/** Below this many τ_int of data, τ_int itself tends to come out too small. */
const LONG_CHAIN = 50;
/** The chance that sound chains are said to disagree. */
const DISAGREEMENT = 0.01;
/** The bins that are proposed leave the error at most this much too small, which draws no further warning. */
const SHORTFALL = 0.05;

/** A part of a result. */
export interface Findings {
  summary: Record<string, Json>;
  tables: Record<string, Row[]>;
  warnings: string[];
}

export const mergeFindings = (...all: Partial<Findings>[]): Findings => ({
  summary: Object.assign({}, ...all.map(({ summary }) => summary)),
  tables: Object.assign({}, ...all.map(({ tables }) => tables)),
  warnings: all.flatMap(({ warnings }) => warnings ?? []),
});

function droppedWarnings(binning: Binning): string[] {
  const { trajectories, replicas } = configurationsAt(binning, droppedRows(binning));
  const { length } = trajectories;
  if (length === 0) return [];
  const span =
    length > 1 ? `trajectories ${trajectories[0]} to ${trajectories.at(-1)}` : `trajectory ${trajectories[0]}`;
  const chains = [...new Set(replicas)];
  const which = chains.length > 1 ? `the ends of ${chains.length} chains` : span + (replicas ? ` of ${chains[0]}` : '');
  return [`dropped ${length} of the configurations (${which}), too few to fill a bin of ${binning.size}`];
}

/** The configurations of each bin, and those that fill none. The table names a chain by its place in `replicas`. */
export function describeBins(binning: Binning): Findings {
  const bins = binRows(binning);
  const used = configurationsAt(binning, bins.flat());
  const dropped = configurationsAt(binning, droppedRows(binning));
  const places = new Map([...new Set(used.replicas)].map((name, place) => [name, place]));
  const configurations = used.trajectories.map((trajectory, k) => ({
    trajectory,
    bin: Math.floor(k / binning.size),
    ...(used.replicas && { replica: places.get(used.replicas[k]) as number }),
  }));
  return {
    summary: {
      configurations: configurations.length,
      bin: binning.size,
      bins: bins.length,
      dropped: dropped.trajectories,
      ...(dropped.replicas && { replicas: [...places.keys()], droppedReplicas: dropped.replicas }),
    },
    tables: { configurations },
    warnings: droppedWarnings(binning),
  };
}

/** The error with neighbouring bins merged, and a warning if there are too few to know it. */
export function describeBinSizes(shares: Float64Array, binning: Binning): Partial<Findings> {
  const errorByBinSize = mergedErrors(shares, binChains(binning)).map(({ size, bins, error }) => ({
    size: size * binning.size,
    bins,
    error,
    errorOfError: error * errorOfError(bins),
  }));
  const { bins, error } = errorByBinSize[0];
  const few = `only ${bins} bins: the error is itself uncertain by ${Math.round(100 * errorOfError(bins))}%`;
  return { tables: { errorByBinSize }, warnings: bins < FEW_BINS && error > 0 ? [few] : [] };
}

/** For an error that takes the bins as independent. */
export function testIndependence(shares: Float64Array, binning: Binning): Partial<Findings> {
  const inflation = evidentInflation(shares, binChains(binning));
  if (inflation === undefined) return { summary: { autocorrelated: false } };
  const size = binning.size * sufficientBinSize(inflation, SHORTFALL);
  const warning =
    `the ${binning.size > 1 ? 'bins' : 'configurations'} are autocorrelated: the error is still growing with the bin ` +
    `size, and is too small by a factor of about ${Math.sqrt(inflation).toFixed(1)}; use errors: gamma` +
    (binCount({ ...binning, size }) >= FEW_BINS ? `, or bin: ${size}` : '');
  return { summary: { autocorrelated: true }, warnings: [warning] };
}

/** τ_int by the Γ method, in steps of the chains, and how it depends on the window. */
export function describeAutocorrelation(shares: Float64Array, chains: Chains) {
  const found = gammaMethod([shares], chains);
  const { tauInt, tauIntError, window, inflation, neighbours } = found;
  const sums = sumsAround(shares, chains, found);
  const N = shares.length;
  const evident = evidentInflation(shares, chains);
  const short =
    `${N} configurations are few for their autocorrelation: ` +
    'τ_int and the error may well be larger; lengthen the chain';
  return {
    inflation,
    evident: evident !== undefined,
    errorOfError: norm(shares) * Math.sqrt((inflation * (neighbours + 0.5)) / N),
    summary: { tauInt, tauIntError, tauIntTrajectories: tauInt * stepOf(chains), window },
    tables: {
      tauInt: sums.map((one) => ({ window: one.window, value: one.tauInt, error: one.tauIntError })),
      autocorrelation: sums.map((one) => ({ lag: one.window, value: one.rho })),
    },
    warnings: evident !== undefined && N < (LONG_CHAIN * inflation) / 2 ? [short] : [],
  };
}

/** The value from each chain alone, to first order, and whether they agree. */
export function testChains(value: number, shares: Float64Array, binning: Binning): Partial<Findings> {
  const chains = binChains(binning);
  const compared = compareChains(shares, chains);
  if (!compared) return {};
  const { shifts, errors, pValue } = compared;
  const replicas = shifts.map((shift, k) => ({ value: value + shift, error: errors[k], bins: chains[k].length }));
  const names = [...new Set(configurationsAt(binning, binRows(binning).flat()).replicas)];
  const pulls = shifts.map((shift, k) => shift / errors[k]);
  const [low, high] = [Math.min, Math.max].map((extreme) => names[pulls.indexOf(extreme(...pulls))]);
  const warning =
    `the chains disagree (${quotedChance(pValue)}): replica ${low} lies lowest and ${high} highest; ` +
    'check that each is thermalised, and that they are of one ensemble';
  return { summary: { replicaPValue: pValue }, tables: { replicas }, warnings: pValue < DISAGREEMENT ? [warning] : [] };
}
