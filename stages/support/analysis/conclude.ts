/** From an analysis to a stored result: errors, fit quality, and the warnings that apply to every fit. */
import { Failure } from '../../../schemas/errors.js';
import { binChains, type Binning } from '../data/configurations.js';
import { tableDatasets, type Result } from '../data/result.js';
import { shiftTables, unsampledError, type Unsampled } from '../data/unsampled.js';
import { errorShares, type Resampling, type Sampled } from '../statistics/resampling.js';
import { totalError } from '../statistics/uncertain.js';
import type { Analysis, Description } from './estimator.js';
import {
  describeAutocorrelation,
  describeBins,
  describeBinSizes,
  mergeFindings,
  testChains,
  testIndependence,
  type Findings,
} from './history.js';
import { POOR, qualityOf } from './quality.js';

/** The share of bootstrap samples that may fail before the percentiles are in doubt. */
const LOST_SAMPLES = 0.02;

const WITHOUT_SAMPLES: Partial<Findings> = {
  summary: { configurations: null, bin: null, bins: null, dropped: [] },
  warnings: [
    'the data are means and errors, without samples: the error takes the time slices as independent, ' +
      'and can be wrong either way; there is no p-value, and no test of the Markov chain',
  ],
};

function describeFit(
  { fit, warnedOfFit }: Description,
  resampling: Resampling,
  autocorrelated: boolean,
): Partial<Findings> {
  if (!fit) return {};
  const cure = autocorrelated ? 'autocorrelation inflates χ², so deal with that first' : undefined;
  const { keys, warnings } = qualityOf(fit, resampling, POOR, cure);
  const { range, correlated, covariance = 'fixed' } = fit;
  return {
    summary: { ...keys, ...(range && { range }), correlated, covariance },
    warnings: warnedOfFit ? [] : warnings,
  };
}

function bootstrapWarnings(samples: Float64Array): string[] {
  const lost = samples.filter((x) => !Number.isFinite(x)).length;
  const message = `the fit fails on ${lost} of ${samples.length} bootstrap samples`;
  if (lost > LOST_SAMPLES * samples.length) throw new Failure(`${message}; move the range or add configurations`);
  return lost > 0 ? [`${message}, which are left out`] : [];
}

/** `name` and `nameError` for each quantity; null where the data do not determine it. */
export function withErrors(
  quantities: Record<string, Sampled>,
  resampling: Resampling,
  unsampled: Record<string, Unsampled> = {},
) {
  const entries = Object.entries(quantities).flatMap(([name, quantity]): [string, number | null][] => {
    const defined = resampling.isDefined(quantity);
    return [
      [name, defined ? quantity[0] : null],
      [`${name}Error`, defined ? totalError({ value: quantity, unsampled: unsampled[name] }, resampling) : null],
    ];
  });
  return Object.fromEntries(entries);
}

function describeGamma(shares: Float64Array, binning: Binning): Partial<Findings> {
  const { summary, errorOfError, tables, warnings } = describeAutocorrelation(shares, binChains(binning));
  return { summary: { ...summary, errorOfError }, tables, warnings };
}

/** The samples of every quantity, and all that the value's samples say about the chains. */
function describeSamples(value: Sampled, resampling: Resampling, description: Description, binning: Binning) {
  const samples = resampling.samples(value);
  const jackknife = resampling.jackknife(value);
  const defined = Object.entries({ ...description.quantities, ...description.resampled }).filter(([, quantity]) =>
    resampling.isDefined(quantity),
  );
  const others = defined.map(([name, quantity]) => [name, resampling.samples(quantity)] as const);
  // Refitted bootstrap samples need not be linear in the bins, so formulas take their correlations from these.
  const refitted = resampling.bootstrap ? defined.filter(([name]) => description.unsampled?.[name]) : [];
  const tables = {
    jackknife: Array.from(jackknife, (x, k) => ({
      value: x,
      ...Object.fromEntries(refitted.map(([name, quantity]) => [name, quantity[1 + k]])),
    })),
    resampled: Array.from(samples, (_, k) => Object.fromEntries(others.map(([name, all]) => [name, all[k]]))),
  };
  const fluctuations = resampling.fluctuations(value);
  const describeAlongChains = resampling.method === 'gamma' ? describeGamma : testIndependence;
  return mergeFindings(
    describeBinSizes(errorShares(jackknife), binning),
    description.warnedOfAutocorrelation ? {} : describeAlongChains(fluctuations, binning),
    testChains(value[0], fluctuations, binning),
    describeBins(binning),
    { tables, warnings: bootstrapWarnings(samples) },
  );
}

export function conclude(
  type: string,
  { value, unsampled, resampling }: Omit<Analysis, 'describe'> & { resampling: Resampling },
  description: Description,
  binning: Binning,
): Result {
  const { method, bootstrap } = resampling;
  const interval = bootstrap && resampling.interval(value);
  const ofSamples =
    method === 'propagated' ? WITHOUT_SAMPLES : describeSamples(value, resampling, description, binning);
  const widened = (error: number) => (unsampled ? Math.hypot(error, unsampledError(unsampled)) : error);
  const { summary, tables, warnings } = mergeFindings(
    { summary: unsampled?.models && { systematic: unsampledError({ models: unsampled.models }) } },
    { tables: unsampled && shiftTables({ value: unsampled, ...description.unsampled }) },
    describeFit(description, resampling, ofSamples.summary?.autocorrelated === true),
    { summary: withErrors(description.quantities ?? {}, resampling, description.unsampled) },
    description,
    { summary: { errors: method, ...(bootstrap && { seed: bootstrap.seed }) } },
    ofSamples,
  );
  return {
    type,
    summary: {
      value: value[0],
      error: widened(resampling.error(value)),
      ...(interval && { errorPlus: widened(interval.plus), errorMinus: widened(interval.minus) }),
      ...summary,
      warnings,
    },
    samples: method === 'propagated' ? new Float64Array() : resampling.samples(value),
    details: tableDatasets(tables),
  };
}
