/** Whether neighbouring bins are independent, judged by a quantity's fluctuation in each. */
import { square } from '../powers.js';
import { byChain, withinChains, type Chains } from './chains.js';
import { gammaMethod } from './gamma.js';
import { dot, jackknifeFluctuations, norm, sum } from './resampling.js';

/** An error that is too small by less than this factor needs no remark. */
const HARMLESS = 1.15;
/** Standard deviations by which neighbours must be correlated, and by which merging bins must raise the error. */
const NEIGHBOUR_SIGMAS = 2.33;
const MERGING_SIGMAS = 3.5;

/** The relative uncertainty of an error estimated from so many bins. */
export const errorOfError = (bins: number) => 1 / Math.sqrt(2 * (bins - 1));

/** The error with 1, 2, 4, … neighbouring bins of a chain merged, to first order, while at least four remain. */
export function mergedErrors(fluctuations: Float64Array, chains: Chains) {
  const rows = [];
  for (let size = 1; ; size *= 2) {
    const merged = byChain(fluctuations, chains).flatMap((part) =>
      Array.from({ length: Math.floor(part.length / size) }, (_, k) => sum(part.subarray(k * size, (k + 1) * size))),
    );
    const bins = merged.length;
    if (size > 1 && bins < 4) return rows;
    const scatter = norm(jackknifeFluctuations(Float64Array.from(merged)));
    rows.push({
      size,
      bins,
      error: (scatter * Math.sqrt(fluctuations.length * (fluctuations.length - 1))) / (size * (bins - 1)),
    });
  }
}

/** The correlation of neighbours, less its mean for independent bins, and its scatter for those. */
function neighbourCorrelation(units: Float64Array, chains: Chains) {
  const pairs = units.length - chains.length;
  const products = sum(byChain(units, chains).map((part) => dot(part.subarray(1), part)));
  const expected = -sum(chains.map(({ length }) => (length - 1) / length)) / pairs;
  const variance = sum(
    chains.map(({ length }) => (length > 2 ? (square(length - 2) * (length + 1)) / square(length) : 0)),
  );
  return { rho: products - expected, scatter: Math.sqrt(variance / (pairs * (pairs + 2))) };
}

/**
 * The factor by which the variance of independent bins is too small, if that is significant and matters. Neighbours
 * show a fast mode best, and merged bins a slow, weak one. Between them they accuse 1 to 2% of independent series,
 * or about that share of the sets of `tests` series.
 */
export function evidentInflation(fluctuations: Float64Array, chains: Chains, tests = 1): number | undefined {
  // The tail of a normal distribution falls as exp(−z²/2).
  const raised = (sigmas: number) => Math.sqrt(square(sigmas) + 2 * Math.log(tests));
  const centred = withinChains(fluctuations, chains);
  const length = norm(centred);
  if (length <= 1e-9 * norm(fluctuations)) return undefined;
  const units = centred.map((x) => x / length);
  const { rho, scatter } = neighbourCorrelation(units, chains);
  const [plain, ...merged] = mergedErrors(units, chains);
  const evidence = [
    ...(scatter > 0 && rho > raised(NEIGHBOUR_SIGMAS) * scatter ? [(1 + rho) / (1 - Math.min(0.9, rho))] : []),
    ...merged.flatMap(({ bins, error }) => {
      // Merged bins share their data with the unmerged ones, so the ratio of the errors scatters less than either.
      const ratioScatter = Math.sqrt(square(errorOfError(bins)) - square(errorOfError(plain.bins)));
      return bins >= 8 && error > plain.error * (1 + raised(MERGING_SIGMAS) * ratioScatter)
        ? [square(error / plain.error)]
        : [];
    }),
  ];
  if (evidence.length === 0) return undefined;
  const inflation = Math.max(gammaMethod([units], chains).inflation, ...evidence);
  return inflation > square(HARMLESS) ? inflation : undefined;
}

/**
 * The bin size that leaves the error too small by at most the share `shortfall`. Where ρ falls exponentially, bins of
 * size b miss the share (τ − 1/4τ) / b of the variance, with τ half of the inflation.
 */
export const sufficientBinSize = (inflation: number, shortfall: number) =>
  Math.max(1, Math.ceil((inflation - 1 / inflation) / 2 / (1 - square(1 - shortfall))));
