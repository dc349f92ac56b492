/** Correlation between neighbours in a series of deviations from the mean, such as the shares of an error. */
import { dot, errorShares, norm, sum } from './resampling.js';

/** The relative uncertainty of an error estimated from so many bins. */
export const errorOfError = (bins: number) => 1 / Math.sqrt(2 * (bins - 1));

/** The error after merging each `size` neighbouring bins, to first order in the fluctuations. */
export function mergedError(shares: Float64Array, size: number): number {
  const count = Math.floor(shares.length / size);
  const merged = Float64Array.from({ length: count }, (_, k) => sum(shares.subarray(k * size, (k + 1) * size)));
  return (norm(errorShares(merged)) * Math.sqrt(shares.length * (shares.length - 1))) / (size * (count - 1));
}

/**
 * τ_int = ½ + Σ ρ(lag), in steps of the series. The sum stops at the first window W ≥ 5 τ_int, and its variance is
 * 2 (2W + 1) τ_int² / N (Madras and Sokal).
 */
export function integratedAutocorrelation(shares: Float64Array) {
  const length = norm(shares);
  const unit = shares.map((share) => (length ? share / length : 0));
  const N = unit.length;
  const rho = [1];
  let tau = 0.5;
  while (rho.length - 1 < 5 * Math.max(tau, 0.5) && rho.length <= N / 2) {
    const lag = rho.length;
    rho.push((dot(unit.subarray(lag), unit) * N) / (N - lag));
    tau += rho[lag];
  }
  const window = rho.length - 1;
  // A value below ½ is a fluctuation: neighbours in a Markov chain are not anticorrelated.
  tau = Math.max(0.5, tau);
  return { tau, error: tau * Math.sqrt((2 * (2 * window + 1)) / N), window, rho };
}

/**
 * The bin size that leaves the error at most 10% too small. Where ρ falls exponentially, bins of size b miss the share
 * (τ − 1/4τ) / b of the variance. It is 1 where τ_int is within two errors of ½.
 */
export const sufficientBinSize = (tau: number, error: number) =>
  tau - 0.5 <= 2 * error * (0.5 / tau) ? 1 : Math.ceil((tau - 1 / (4 * tau)) / (1 - 0.9 ** 2));
