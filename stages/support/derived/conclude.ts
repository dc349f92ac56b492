/** From the derivatives of a derived result to its errors, its samples and its budget. */
import { Failure } from '../../../schemas/errors.js';
import { samplesOf, tableOf, type Row } from '../data/result.js';
import { square } from '../powers.js';
import { errorShares, norm } from '../statistics/resampling.js';
import { doubtsOf } from './doubts.js';
import { added, errorOn, intervalOf, type Series } from './ensemble.js';
import type { Slope } from './formula.js';
import { combined, partsOf, rootsOf, seriesIn, type Dependence, type Lineage, type Source } from './lineage.js';

/** Its gradient is by the quantities that the result uses. */
export interface Derived extends Slope {
  /** Its value for other values of those. Without this, its samples are to first order. */
  at?(values: number[]): number;
  /** An error that the result itself adds, independent of all else. */
  ownError?: number;
}

/** As it is stored. The names of the sources are put in when it is read. */
export type Budget = (Source & { share: number })[];

/** The share of bootstrap samples on which a formula may have no value. */
const LOST_SAMPLES = 0.02;

/** The samples of all the quantities that are used, where every fit behind them has the same bins and resampling. */
function commonSamples({ params, results, values, dependences }: Lineage) {
  const roots = rootsOf(dependences).filter(({ series }) => series);
  const [first] = roots;
  const like = first?.series;
  if (!like?.deviations.length) return undefined;
  if (roots.some(({ ensemble, series }) => ensemble !== first.ensemble || series?.scheme !== like.scheme))
    return undefined;
  const samples = params.uses.map(({ result, path }, k) => {
    const stored: Float64Array | undefined = samplesOf(results[result])[path];
    const firstOrder = added([[0, like], ...seriesIn(dependences[k], roots)], 'deviations');
    return stored?.length === firstOrder.length ? stored : firstOrder.map((deviation) => values[k] + deviation);
  });
  return { samples, like, fit: results[first.result] };
}

function samplesFor({ value, gradient, at }: Derived, values: number[], inputs: Float64Array[], { method }: Series) {
  const firstOrder = (moved: number[]) => moved.reduce((total, x, k) => total + gradient[k] * (x - values[k]), value);
  const samples = inputs[0].map((_, sample) => (at ?? firstOrder)(inputs.map((input) => input[sample])));
  const lost = samples.filter((x) => !Number.isFinite(x)).length;
  if (lost > (method === 'bootstrap' ? LOST_SAMPLES * samples.length : 0)) {
    throw new Failure(
      `the formula has no value on ${lost} of ${samples.length} samples: ` +
        'within its error, an input leaves the range of a function such as sqrt or log; change the formula',
    );
  }
  return samples;
}

function describeOne(quantity: Derived, lineage: Lineage, common: ReturnType<typeof commonSamples>) {
  const { value, gradient, ownError = 0 } = quantity;
  const dependence: Dependence = combined(gradient, lineage.dependences);
  const samples = common && samplesFor(quantity, lineage.values, common.samples, common.like);
  const series = samples && { ...common.like, shares: errorShares(samples), deviations: samples.map((x) => x - value) };
  const parts = partsOf([dependence]).map(({ source, error }) => ({
    source,
    error: series && 'ensemble' in source ? errorOn([[1, series]]) : error(dependence),
  }));
  if (ownError > 0) parts.push({ source: { result: lineage.results.length }, error: ownError });
  const total = (some: typeof parts) => norm(Float64Array.from(some, ({ error }) => error));
  const error = total(parts);
  if (!Number.isFinite(value + error))
    throw new Failure(
      'the error is not a finite number: an input lies where the formula has no derivative; change the formula',
    );
  const budget: Budget = parts.map((part) => ({ ...part.source, share: error && square(part.error / error) }));
  const interval = series?.method === 'bootstrap' && intervalOf(series.deviations);
  const rest = total(parts.filter(({ source }) => !('ensemble' in source)));
  const sides = interval && {
    errorPlus: Math.hypot(interval.plus, rest),
    errorMinus: Math.hypot(interval.minus, rest),
  };
  return { value, error, budget, samples, sides };
}

/** `quantities` are by their paths in the summary, with `value` among them. */
export function concludeDerived(lineage: Lineage, quantities: Record<string, Derived>) {
  const common = commonSamples(lineage);
  const entries = Object.entries(quantities);
  const found = Object.fromEntries(entries.map(([path, one]) => [path, describeOne(one, lineage, common)]));
  const rowOf = (number: (one: Derived) => number) =>
    Object.fromEntries(entries.map(([path, one]) => [path, number(one)]));
  const { value, error, budget, sides, samples = new Float64Array() } = found.value;
  const others = Object.entries(found).filter(([path]) => path !== 'value');
  const tables: Record<string, Row[]> = {
    derivatives: lineage.values.map((_, k) => rowOf(({ gradient }) => gradient[k])),
    ownError: [rowOf(({ ownError = 0 }) => ownError)],
    resampled: Array.from(samples, (_, k) =>
      Object.fromEntries(others.map(([path, one]) => [path, one.samples?.[k] ?? NaN])),
    ),
    configurations: common ? tableOf(common.fit, 'configurations') : [],
  };
  const resampling = Object.entries(common?.fit.summary ?? {}).filter(([key]) =>
    ['errors', 'seed', 'replicas'].includes(key),
  );
  return {
    summary: { value, error, ...sides, ...Object.fromEntries(resampling), budget },
    found,
    samples,
    tables,
    warnings: doubtsOf(combined(quantities.value.gradient, lineage.dependences), lineage),
  };
}
