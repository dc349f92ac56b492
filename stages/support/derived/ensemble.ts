/** The covariance of quantities on one ensemble, whatever the bins, selections and kinds of error of their parts. */
import { groupBy } from '../../../schemas/collections.js';
import { square } from '../powers.js';
import { gammaError } from '../statistics/gamma.js';
import { dot, norm, Resampling, sum } from '../statistics/resampling.js';

/** The chain and trajectory of each of its configurations. */
export type Bin = (readonly [string, number])[];

/** How a fitted quantity moves with the configurations. */
export interface Series {
  bins: Bin[];
  method: string;
  /** Equal where the samples belong together one by one. */
  scheme: string;
  /** Each bin's share of the jackknife error. */
  shares: Float64Array;
  /** Whether those come from too few bootstrap samples. */
  isRough: boolean;
  /** The samples that its error comes from, less its value. */
  deviations: Float64Array;
}

/** Σ factor · series. */
export type Combination = [number, Series][];

/** Common blocks must be this many, or half of the fewest bins, to give a better error than pairs of bins do. */
const ENOUGH_BLOCKS = 12;
/** Where less than this share of the variance is left, even so few blocks do better. */
const CANCELLED = 0.3;
const FEWEST_BLOCKS = 4;
/** Chance seldom leaves so little in so few blocks. */
const PLAINLY_CANCELLED = 0.04;

const spanOf = (bin: Bin) => {
  const numbers = bin.map(([, trajectory]) => trajectory).sort((a, b) => a - b);
  return { chain: bin[0][0], first: numbers[0], last: numbers[numbers.length - 1] };
};

/** The shortest stretches of the chains that no bin crosses, and the one that each bin of each series lies in. */
function commonBlocks(all: Series[]) {
  const spans = all.map(({ bins }) => bins.map((bin) => ({ ...spanOf(bin), block: 0 })));
  let count = 0;
  const chains = [...groupBy(spans.flat(), ({ chain }) => chain).values()].map((inChain) => {
    const starts: number[] = [];
    let end = -Infinity;
    for (const span of inChain.sort((a, b) => a.first - b.first)) {
      if (span.first > end) starts.push(span.first);
      end = Math.max(end, span.last);
      span.block = count + starts.length - 1;
    }
    count += starts.length;
    return starts;
  });
  const blocks = new Map(all.map(({ scheme }, k) => [scheme, spans[k].map(({ block }) => block)]));
  const isWithinChains = all.every(({ bins }) => bins.every((bin) => bin.every(([chain]) => chain === bin[0][0])));
  const filled = isWithinChains ? Math.min(...[...blocks.values()].map((some) => new Set(some).size)) : 0;
  const fewest = Math.min(...all.map(({ bins }) => bins.length));
  return { chains, count, blocks, filled, isEnough: filled >= Math.max(2, Math.min(ENOUGH_BLOCKS, fewest / 2)) };
}

type Blocks = ReturnType<typeof commonBlocks>;

/** Each block's share of the error. n shares that add up to zero have lost 1/n of their variance, which is put back. */
function inBlocks(terms: Combination, { count, blocks }: Blocks) {
  const merged = new Float64Array(count);
  for (const [factor, { scheme, shares }] of terms) {
    const blockOf = blocks.get(scheme) ?? [];
    const scale = factor * Math.sqrt((1 - 1 / shares.length) / (1 - 1 / new Set(blockOf).size));
    shares.forEach((share, bin) => (merged[blockOf[bin]] += scale * share));
  }
  return merged;
}

/** The sum of the products of shares over all pairs of bins with a configuration in common: unbiased for any bins. */
function overPairs(a: Series, b: Series): number {
  const binOf = new Map(b.bins.flatMap((bin, k) => bin.map((place) => [place.join(), k] as const)));
  const met = (bin: Bin) => [...new Set(bin.flatMap((place) => binOf.get(place.join()) ?? []))];
  const total = sum(a.bins.map((bin, k) => a.shares[k] * sum(met(bin).map((other) => b.shares[other]))));
  const most = norm(a.shares) * norm(b.shares);
  return Math.max(-most, Math.min(most, total));
}

const ownError = (series: Series) => errorOn([[1, series]]);

function covarianceByPairs(a: Combination, b: Combination): number {
  const scaled = (terms: Combination) =>
    terms.map(([factor, series]) => [(factor * ownError(series)) / (norm(series.shares) || 1), series] as const);
  const others = scaled(b);
  return sum(scaled(a).flatMap(([f, one]) => others.map(([g, other]) => f * g * overPairs(one, other))));
}

/** For terms of one scheme. */
export function added(terms: Combination, column: 'shares' | 'deviations'): Float64Array {
  const total = new Float64Array(terms[0][1][column].length);
  for (const [factor, series] of terms) series[column].forEach((x, k) => (total[k] += factor * x));
  return total;
}

/** The distances to the 84th and 16th percentiles. */
export const intervalOf = (deviations: Float64Array) =>
  new Resampling(0, { samples: 0, seed: 0 }).interval(Float64Array.from([0, ...deviations]));

const schemesOf = (terms: Combination) => [...new Map(terms.map(([, series]) => [series.scheme, series])).values()];

/** Whether the terms of different schemes cancel so far that the noise of pairs of bins would hide what is left. */
function cancelAcrossSchemes(terms: Combination, common: Blocks): boolean {
  const apart = [...groupBy(terms, ([, { scheme }]) => scheme).values()].map((some) => square(errorOn(some)));
  const isPlain =
    common.filled >= FEWEST_BLOCKS && square(norm(inBlocks(terms, common))) < PLAINLY_CANCELLED * sum(apart);
  return isPlain || covarianceByPairs(terms, terms) < CANCELLED * sum(apart);
}

/** Whether its error is only rough, since its bins do not line up and it matters. */
export function isMisaligned(terms: Combination): boolean {
  const schemes = schemesOf(terms);
  const common = schemes.length > 1 && commonBlocks(schemes);
  return common && !common.isEnough && cancelAcrossSchemes(terms, common);
}

/** By the parts' own method where they share one; else in common blocks, and by the Γ method if any part is. */
export function errorOn(terms: Combination): number {
  const schemes = schemesOf(terms);
  if (schemes.length === 0) return 0;
  const isGamma = schemes.some(({ method }) => method === 'gamma');
  if (schemes.length === 1 && schemes[0].method === 'bootstrap') {
    const { plus, minus } = intervalOf(added(terms, 'deviations'));
    return (plus + minus) / 2;
  }
  if (schemes.length === 1 && !isGamma) return norm(added(terms, 'shares'));
  const common = commonBlocks(schemes);
  if (schemes.length > 1 && !common.isEnough && !(common.filled >= FEWEST_BLOCKS && cancelAcrossSchemes(terms, common)))
    return Math.sqrt(Math.max(0, covarianceByPairs(terms, terms)));
  const shares = inBlocks(terms, common);
  return isGamma ? gammaError(shares, common.chains) : norm(shares);
}

/** Their own errors, times their correlation in blocks that are common to all. */
export function covarianceOn(quantities: Combination[]): number[][] {
  const common = commonBlocks(schemesOf(quantities.flat()));
  const shares = common.isEnough && quantities.map((terms) => inBlocks(terms, common));
  const plain = quantities.map((a, j) =>
    quantities.map((b, k) => (shares ? dot(shares[j], shares[k]) : covarianceByPairs(a, b))),
  );
  const scales = quantities.map((terms, k) => (plain[k][k] > 0 ? errorOn(terms) / Math.sqrt(plain[k][k]) : 0));
  return plain.map((row, j) => row.map((element, k) => element * scales[j] * scales[k]));
}
