/** From an analysis to a stored result: errors, fit quality, and the warnings that apply to every fit. */
import { Failure } from '../../../schemas/errors.js';
import { binChains, type Binning } from '../data/configurations.js';
import { tableDatasets, type Result } from '../data/result.js';
import { errorShares, type Resampling, type Sampled } from '../statistics/resampling.js';
import type { Description } from './estimator.js';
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
  return { summary: { ...keys, range, correlated, covariance }, warnings: warnedOfFit ? [] : warnings };
}

function bootstrapWarnings(samples: Float64Array): string[] {
  const lost = samples.filter((x) => !Number.isFinite(x)).length;
  const message = `the fit fails on ${lost} of ${samples.length} bootstrap samples`;
  if (lost > LOST_SAMPLES * samples.length) throw new Failure(`${message}; move the range or add configurations`);
  return lost > 0 ? [`${message}, which are left out`] : [];
}

/** `name` and `nameError` for each quantity; null where the data do not determine it. */
export function withErrors(quantities: Record<string, Sampled>, resampling: Resampling) {
  const entries = Object.entries(quantities).flatMap(([name, quantity]): [string, number | null][] => {
    const defined = resampling.isDefined(quantity);
    return [
      [name, defined ? quantity[0] : null],
      [`${name}Error`, defined ? resampling.error(quantity) : null],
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
  const others = Object.entries({ ...description.quantities, ...description.resampled })
    .filter(([, quantity]) => resampling.isDefined(quantity))
    .map(([name, quantity]) => [name, resampling.samples(quantity)] as const);
  const tables = {
    jackknife: Array.from(jackknife, (x) => ({ value: x })),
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
  { value, resampling }: { value: Sampled; resampling: Resampling },
  description: Description,
  binning: Binning,
): Result {
  const { method, bootstrap } = resampling;
  const interval = bootstrap && resampling.interval(value);
  const ofSamples =
    method === 'propagated' ? WITHOUT_SAMPLES : describeSamples(value, resampling, description, binning);
  const { summary, tables, warnings } = mergeFindings(
    describeFit(description, resampling, ofSamples.summary?.autocorrelated === true),
    { summary: withErrors(description.quantities ?? {}, resampling) },
    description,
    { summary: { errors: method, ...(bootstrap && { seed: bootstrap.seed }) } },
    ofSamples,
  );
  return {
    type,
    summary: {
      value: value[0],
      error: resampling.error(value),
      ...(interval && { errorPlus: interval.plus, errorMinus: interval.minus }),
      ...summary,
      warnings,
    },
    samples: method === 'propagated' ? new Float64Array() : resampling.samples(value),
    details: tableDatasets(tables),
  };
}
