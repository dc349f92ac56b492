/**
 * The Γ method (Wolff, hep-lat/0306017): the variance of a mean is the sum of the autocorrelation function of its
 * fluctuations, up to a window. Pairs count by their true distance within a chain, and as often as they occur, so that
 * gaps and uneven steps leave the error right.
 */
import { binChains, type Binning } from '../data/configurations.js';
import { square } from '../powers.js';
import { lagsOf, type Chains } from './chains.js';
import { dot, jackknifeFluctuations, norm, Resampling, sum, type Sampled } from './resampling.js';

/** Wolff's S: the slowest mode is taken to last this many times as long as τ_int suggests. */
const S = 2;

/** The sums up to one window W. */
export interface PartialSum {
  /** W, in steps. */
  window: number;
  /** The normalised autocorrelation at that distance. */
  rho: number;
  /** ½ + Σ ρ, in steps, with Wolff's correction of its bias (his equations 49 and 42). */
  tauInt: number;
  tauIntError: number;
  /** The variance of the mean, over that of independent members: 2 τ_int, or less if there are gaps. */
  inflation: number;
  /** The members within the window on one side of each: W, or less if there are gaps. */
  neighbours: number;
}

/** Wolff's g(W) < 0: the tail that is left out has become smaller than the noise that a wider window would add. */
function isWideEnough(tau: number, neighbours: number, N: number): boolean {
  if (tau <= 0.5) return true;
  const slowest = S / Math.log((2 * tau + 1) / (2 * tau - 1));
  return Math.exp(-neighbours / slowest) < slowest / Math.sqrt(neighbours * N);
}

/** Each window in turn, up to half of the longest chain. The autocorrelations of several series are added. */
function* partialSums(series: Float64Array[], chains: Chains): Generator<PartialSum & { wideEnough: boolean }> {
  const N = series[0].length;
  const length = norm(Float64Array.from(series, norm));
  if (length === 0) return;
  const units = series.map((one) => one.map((x) => x / length));
  const widest = Math.floor(chains.reduce((most, chain) => Math.max(most, chain.length), 0) / 2) - 1;
  let window = 0;
  let tau = 0.5;
  let tauOfMembers = 0.5;
  let neighbours = 0;
  let scarcity = 0;
  for (const { lag, pairs, density, each } of lagsOf(chains)) {
    if (neighbours >= widest) return;
    let total = 0;
    for (const unit of units) each((i, j) => (total += unit[i] * unit[j]));
    const rho = (total * N) / pairs;
    // Distances that no pair has take the ρ of the next that some pair has.
    tau += (lag - window) * rho;
    // Where pairs are scarce, ρ is noisier than Wolff's error allows for.
    scarcity += square(lag - window) / density - (lag - window);
    tauOfMembers += density * rho;
    neighbours += density;
    window = lag;
    // A value below ½ is a fluctuation: neighbours in a Markov chain are not anticorrelated.
    const tauInt = Math.max(0.5, tau);
    const half = Math.max(0.5, tauOfMembers);
    const bias = 1 + (2 * neighbours + 1) / N;
    yield {
      window,
      rho,
      tauInt: (tauInt * bias) / (1 + 1 / N),
      tauIntError: Math.sqrt((4 * square(tauInt) * Math.abs(window + 0.5 - tauInt) + Math.max(0, scarcity)) / N),
      inflation: 2 * half * bias * (1 - 1 / N),
      neighbours,
      wideEnough: isWideEnough(half, neighbours, N),
    };
  }
}

const NO_WINDOW: PartialSum = { window: 0, rho: 1, tauInt: 0.5, tauIntError: 0, inflation: 1, neighbours: 0 };

/** The sums at the automatic window. */
export function gammaMethod(series: Float64Array[], chains: Chains): PartialSum {
  let last = NO_WINDOW;
  for (const partial of partialSums(series, chains)) {
    last = partial;
    if (partial.wideEnough) break;
  }
  return last;
}

/** The sums from no window to well past the automatic one, where τ_int should have levelled off. */
export function sumsAround(series: Float64Array, chains: Chains, { window }: PartialSum): PartialSum[] {
  const sums = [NO_WINDOW];
  for (const partial of partialSums([series], chains)) {
    if (partial.window > Math.max(8, 2 * window)) break;
    sums.push(partial);
  }
  return sums;
}

/** The error of a mean, from the fluctuation of each member of the chains. */
export const gammaError = (fluctuations: Float64Array, chains: Chains) =>
  norm(fluctuations) * Math.sqrt(gammaMethod([fluctuations], chains).inflation);

/** Errors by the Γ method. The jackknife samples supply the first-order fluctuations of each quantity. */
export class GammaResampling extends Resampling {
  readonly chains: Chains;

  constructor(binning: Binning) {
    super(binning);
    this.chains = binChains(binning);
  }

  override get method() {
    return 'gamma' as const;
  }

  override standardError(quantity: Sampled): number {
    return this.isDefined(quantity) ? gammaError(jackknifeFluctuations(this.jackknife(quantity)), this.chains) : NaN;
  }

  /** All elements are summed up to the window of the trace, as Bruno and Sommer do. */
  override covariance(fluctuations: Float64Array[]) {
    const { window, inflation, neighbours } = gammaMethod(fluctuations, this.chains);
    const summed = fluctuations.map((series) => series.slice());
    for (const { lag, each } of lagsOf(this.chains)) {
      if (lag > window) break;
      fluctuations.forEach((series, k) =>
        each((i, j) => {
          summed[k][i] += series[j];
          summed[k][j] += series[i];
        }),
      );
    }
    const [plain, trace] = [fluctuations, summed].map((other) =>
      sum(fluctuations.map((series, k) => dot(series, other[k]))),
    );
    const others = trace > plain ? summed : fluctuations;
    const scale = (inflation * plain) / Math.max(trace, plain);
    const matrix = fluctuations.map((a, j) =>
      fluctuations.map((b, k) => (scale * (dot(a, others[k]) + dot(b, others[j]))) / 2),
    );
    return { matrix, independent: this.bins / inflation, dof: Math.max(1, this.bins / (2 * neighbours + 1)) };
  }
}
