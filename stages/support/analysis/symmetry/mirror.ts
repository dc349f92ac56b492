/** Tests C(t) = ±C(T − t) against the data's own errors. */
import { meanAndError } from '../../statistics/mean-and-error.js';
import { dot, mean, norm } from '../../statistics/resampling.js';

export interface Slices {
  /** For each t, its value in each bin. NaN where imported data lack the slice. */
  slices: Float64Array[];
  /** The bins stand in for means and errors, and must not be merged. */
  standIns: boolean;
}

/** A chance of 10⁻⁶ for one pair of slices, so that sound data are very seldom turned down. */
export const CERTAIN = 4.9;
/** Merged into so few blocks, bins are independent even where the user's are not. */
const BLOCKS = 12;
/** Halves that differ by less than these shares of their sum agree: for the purpose of a fit, or but for rounding. */
const SLIGHT = 0.01;
const ROUNDING = 1e-4;
/** Only a difference of this share counts in two or three bins, which may well agree to all the digits written. */
const LARGE = 0.25;
/** With no errors to go by, the halves of one configuration agree within a factor of 3. */
const ROUGHLY = 0.5;

function inBlocks(values: Float64Array): Float64Array {
  const count = Math.min(values.length, BLOCKS);
  const edge = (k: number) => Math.floor((k * values.length) / count);
  return new Float64Array(count).map((_, k) => mean(values.subarray(edge(k), edge(k + 1))));
}

/** Student's t with ν degrees of freedom, as the normal deviate that is as rare (Wallace's approximation). */
export const asNormal = (t: number, nu: number) =>
  ((8 * nu + 1) / (8 * nu + 3)) * Math.sqrt(nu * Math.log1p((t * t) / nu));

/** How far the mean is from zero, as a normal deviate, if its error is `inflation` times what the blocks show. */
export function significance(values: Float64Array, standIns: boolean, inflation = 1): number {
  const blocks = standIns ? values : inBlocks(values);
  const { mean, error } = meanAndError(blocks);
  return asNormal(mean / (inflation * error), blocks.length - 1) || 0;
}

/**
 * In a short chain even the blocks follow one another. With r the correlation of neighbours, taken over all the series
 * and with its bias of −(1 + 4r)/n removed, errors are too small by √((1 + r)/(1 − r)).
 */
function inflationOf(series: Float64Array[]): number {
  const correlations = series.map(inBlocks).map((blocks) => {
    const centre = mean(blocks);
    const length = norm(blocks.map((x) => x - centre));
    const unit = blocks.map((x) => (x - centre) / length);
    return dot(unit.subarray(1), unit);
  });
  const found = mean(correlations.filter(Number.isFinite));
  const n = Math.min(series[0].length, BLOCKS);
  const r = Math.min(0.9, (n * found + 1) / Math.max(n - 4, n / 2));
  return r > 0 ? Math.sqrt((1 + r) / (1 - r)) : 1;
}

export const isExact = ({ slices }: Slices) =>
  slices.every((values) => values.every((x) => !(Math.abs(x - values[0]) > 1e-12 * Math.abs(x))));

export interface Mismatch {
  t: number;
  here: number;
  there: number;
  /** As a normal deviate. */
  distance: number;
  /** Beyond chance, and large enough to matter or not. */
  verdict: 'agrees' | 'slight' | 'gross';
}

export function compare(
  a: Float64Array,
  b: Float64Array,
  sign: number,
  standIns: boolean,
  inflation = 1,
): Omit<Mismatch, 't'> {
  const here = mean(a);
  const there = mean(b);
  const share = Math.abs(here - sign * there) / (Math.abs(here) + Math.abs(there));
  const differences = a.map((x, bin) => x - sign * b[bin]);
  let distance = share > (a.length > 3 ? ROUNDING : LARGE) ? significance(differences, standIns, inflation) : 0;
  // Where one half dwarfs the other, their ratio shows it with fewer bins than their difference does.
  if (!standIns && distance > 2.5 && share > LARGE) {
    const logs = a.map((x, bin) => Math.log(Math.abs(x / b[bin])));
    distance = Math.max(distance, significance(logs, false, inflation));
  }
  const gross = distance > CERTAIN && share > SLIGHT;
  return { here, there, distance, verdict: gross ? 'gross' : distance > CERTAIN + 2 ? 'slight' : 'agrees' };
}

/** For each t below T/2 whose mirror image the data have too. */
export function mismatches(data: Slices, sign: number): Mismatch[] {
  const { slices, standIns } = data;
  const T = slices.length;
  const times = [...slices.keys()].filter((t) => t > 0 && 2 * t < T && !Number.isNaN(slices[t][0] + slices[T - t][0]));
  const differences = times.map((t) => slices[t].map((x, bin) => x - sign * slices[T - t][bin]));
  const inflation = standIns || times.length === 0 ? 1 : inflationOf(differences);
  const all = times.map((t) => ({ t, ...compare(slices[t], slices[T - t], sign, standIns, inflation) }));
  if (!isExact(data)) return all;
  const differs = ({ here, there }: Mismatch) =>
    Math.abs(here - sign * there) > ROUGHLY * (Math.abs(here) + Math.abs(there));
  const early = all.slice(0, Math.ceil(all.length / 2));
  const broken = 2 * early.filter(differs).length > early.length;
  return all.map((one) => {
    const gross = broken && differs(one);
    return { ...one, distance: gross ? Infinity : 0, verdict: gross ? 'gross' : 'agrees' };
  });
}

export const holds = (all: Mismatch[]) => all.every(({ verdict }) => verdict !== 'gross');

/** Too few bins leave no certainty, but several pairs that are far apart and unlikely to be so are worth a warning. */
export const suspects = ({ slices }: Slices, all: Mismatch[]): Mismatch[] => {
  const far = all.filter(
    ({ here, there, distance }) => distance > 3.8 && Math.abs(Math.log(Math.abs(here / there))) > 1.2,
  );
  return far.length > 1 && slices[0].length < 8 ? far : [];
};
