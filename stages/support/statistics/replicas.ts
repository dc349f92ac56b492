/** Whether independent Markov chains agree on a quantity. */
import { square } from '../powers.js';
import { byChain, withinChains, type Chains } from './chains.js';
import { chanceOfRatio } from './chi-square.js';
import { gammaMethod } from './gamma.js';
import { dot, mean, norm } from './resampling.js';

/**
 * Each chain's shift from the value of all, to first order, its error, and the chance of shifts as large. This is an
 * analysis of variance, in which the variance within the chains has their autocorrelation and is itself uncertain.
 * Undefined if nothing fluctuates within a chain.
 */
export function compareChains(fluctuations: Float64Array, chains: Chains) {
  const N = fluctuations.length;
  const R = chains.length;
  const centred = withinChains(fluctuations, chains);
  const length = norm(centred);
  if (R < 2 || length <= 1e-9 * norm(fluctuations)) return undefined;
  const { inflation, neighbours } = gammaMethod([centred], chains);
  // Each chain's own mean takes up one window of the fluctuations, and the Γ method has allowed for only one mean.
  const span = 2 * neighbours + 1;
  const dof = Math.max(1, N / span - R);
  const variance = inflation / (1 + span / N) / (span * dof);

  const counts = chains.map((chain) => chain.length);
  const means = byChain(fluctuations, chains).map((part) => mean(part) / length);
  const chi2 = dot(counts, means.map(square)) / variance;
  const unit = length * Math.sqrt(N * (N - 1));
  return {
    shifts: means.map((shift) => unit * shift),
    errors: counts.map((count) => unit * Math.sqrt(variance / count)),
    pValue: chanceOfRatio(chi2 / dof, R - 1, dof),
  };
}
