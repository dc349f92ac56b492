/** Stored results that come from the same configurations, and so fluctuate together. */
import { binRows, configurationKeys, configurationsAt, type Binning } from '../data/configurations.js';
import { binningOf, tableOf, type Result } from '../data/result.js';
import { square } from '../powers.js';
import { errorShares, sum } from '../statistics/resampling.js';

/** Each bin's share of the error of a quantity, to first order. */
export interface Fluctuations {
  binning: Binning;
  shares: Float64Array;
}

/** Undefined for a result that keeps none. */
export function fluctuationsOf(of: Result): Fluctuations | undefined {
  const binning = binningOf(of);
  if (!binning) return undefined;
  const column = (table: string) => Float64Array.from(tableOf(of, table), ({ value }) => value);
  const jackknife = column('jackknife');
  return { binning, shares: jackknife.length > 0 ? errorShares(jackknife) : column('shares') };
}

export const scaled = ({ binning, shares }: Fluctuations, factor: number): Fluctuations => ({
  binning,
  shares: shares.map((share) => factor * share),
});

/**
 * The covariance of two quantities: the sum of the products of their shares, over all pairs of bins that have a
 * configuration in common. That is unbiased whatever the two binnings. `scatter` is what chance would give without one.
 */
export function covarianceOf(a: Fluctuations, b: Fluctuations) {
  const binOfB = new Map(configurationKeys(b.binning).map((key, row) => [key, Math.floor(row / b.binning.size)]));
  const keys = configurationKeys(a.binning);
  const pairs = binRows(a.binning).flatMap((rows, bin) =>
    [...new Set(rows.flatMap((row) => binOfB.get(keys[row]) ?? []))].map((other) => [a.shares[bin], b.shares[other]]),
  );
  const [sizeA, sizeB] = [0, 1].map((side) => Math.sqrt(sum(pairs.map((pair) => square(pair[side])))));
  return {
    pairs: pairs.length,
    covariance: sum(pairs.map(([x, y]) => x * y)),
    scatter: (sizeA * sizeB) / Math.sqrt(Math.max(1, pairs.length - 1)),
  };
}

/** The fluctuations of a sum, on all the bins of its terms. Undefined unless any two bins are equal or apart. */
export function fluctuationsOfSum(terms: Fluctuations[]): Fluctuations | undefined {
  const [{ size, replicas: named }] = terms.map(({ binning }) => binning);
  if (terms.some(({ binning }) => binning.size !== size || !binning.replicas !== !named)) return undefined;
  const bins = new Map<string, { trajectories: number[]; replica: string; share: number }>();
  for (const { binning, shares } of terms)
    for (const [k, rows] of binRows(binning).entries()) {
      const members = configurationsAt(binning, rows);
      const key = configurationKeys(members).join();
      const share = shares[k] + (bins.get(key)?.share ?? 0);
      bins.set(key, { trajectories: members.trajectories, replica: members.replicas?.[0] ?? '', share });
    }
  const names = [...new Set([...bins.values()].map(({ replica }) => replica))];
  const sorted = [...bins.values()].sort(
    (a, b) => names.indexOf(a.replica) - names.indexOf(b.replica) || a.trajectories[0] - b.trajectories[0],
  );
  const binning = {
    trajectories: sorted.flatMap(({ trajectories }) => trajectories),
    ...(named && { replicas: sorted.flatMap(({ trajectories, replica }) => trajectories.map(() => replica)) }),
    size,
  };
  if (new Set(configurationKeys(binning)).size < binning.trajectories.length) return undefined;
  return { binning, shares: Float64Array.from(sorted, ({ share }) => share) };
}
