/** From an analysis to a stored result: errors, fit quality, and the warnings that apply to every fit. */
import { mapValues } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import { binChains, binRows, configurationsAt, droppedRows, type Binning } from '../data/configurations.js';
import { mergeFindings, tableDatasets, type Findings, type Result, type Row } from '../data/result.js';
import { storeObservables } from '../observable/artifact.js';
import { errorOf, valueAndErrors } from '../observable/covariance.js';
import { describeAutocorrelation, diagnose } from '../observable/diagnostics.js';
import { isDefined, sampledOn, shiftsFrom, type IndependentSource, type Observable } from '../observable/observable.js';
import { square } from '../powers.js';
import { errorOfError, mergedErrors } from '../statistics/autocorrelation.js';
import { dot, jackknifeFluctuations, norm, sum, type Resampling } from '../statistics/resampling.js';
import type { Description } from './estimator.js';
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

function droppedWarnings(binning: Binning): string[] {
  const { trajectories, replicas } = configurationsAt(binning, droppedRows(binning));
  const { length } = trajectories;
  if (length === 0) return [];
  const span =
    length > 1 ? `trajectories ${trajectories[0]} to ${trajectories.at(-1)}` : `trajectory ${trajectories[0]}`;
  const chains = [...new Set(replicas)];
  const which = chains.length > 1 ? `the ends of ${chains.length} chains` : span + (replicas ? ` of ${chains[0]}` : '');
  return [`dropped ${length} of the configurations (${which}), too few to fill a bin of ${binning.size}`];
}

/** The configurations of each bin, and those that fill none. The table names a chain by its place in `replicas`. */
export function describeBins(binning: Binning): Findings {
  const bins = binRows(binning);
  const used = configurationsAt(binning, bins.flat());
  const dropped = configurationsAt(binning, droppedRows(binning));
  const places = new Map([...new Set(used.replicas)].map((name, place) => [name, place]));
  const configurations = used.trajectories.map((trajectory, k) => ({
    trajectory,
    bin: Math.floor(k / binning.size),
    ...(used.replicas && { replica: places.get(used.replicas[k]) as number }),
  }));
  return {
    summary: {
      configurations: configurations.length,
      bin: binning.size,
      bins: bins.length,
      dropped: dropped.trajectories,
      ...(dropped.replicas && { replicas: [...places.keys()], droppedReplicas: dropped.replicas }),
    },
    tables: { configurations },
    warnings: droppedWarnings(binning),
  };
}

/** Reweighted configurations are worth (Σ w)² / Σ w² unweighted ones (Kish). */
function describeWeights(binning: Binning): Partial<Findings> {
  const { weights } = configurationsAt(binning, binRows(binning).flat());
  if (!weights) return {};
  const effective = square(sum(weights)) / dot(weights, weights);
  const { length } = weights;
  const fewDominate = effective < length / 10 || effective < Math.min(length / 2, 30);
  const warning =
    `a few weights dominate: the ${length} configurations are worth only ${effective.toFixed(1)}, so the value may be ` +
    'biased and its error too small; add configurations, or reweight over a shorter distance';
  return { summary: { effectiveConfigurations: effective }, warnings: fewDominate ? [warning] : [] };
}

/** `name` and `nameError` for each quantity; null where the data do not determine it. */
export function withErrors(quantities: Record<string, Observable>) {
  const entries = Object.entries(quantities).flatMap(([name, quantity]): [string, number | null][] => [
    [name, isDefined(quantity) ? quantity.value : null],
    [`${name}Error`, isDefined(quantity) ? errorOf(quantity) : null],
  ]);
  return Object.fromEntries(entries);
}

/** The jackknife samples of the value, and the samples that the errors of the other quantities come from. */
export function sampleTables(value: Observable, others: Record<string, Observable>, resampling: Resampling) {
  const columns = Object.entries(others).map(
    ([name, one]) => [name, resampling.samples(sampledOn(one, resampling))] as const,
  );
  const jackknife: Row[] = Array.from(resampling.jackknife(sampledOn(value, resampling)), (x) => ({ value: x }));
  const resampled: Row[] = Array.from(columns[0]?.[1] ?? [], (_, k) =>
    Object.fromEntries(columns.map(([name, all]) => [name, all[k]])),
  );
  return { jackknife, resampled };
}

/** The samples of every quantity, and all that they say about the chains. */
function describeSamples(
  value: Observable,
  others: Record<string, Observable>,
  resampling: Resampling,
  description: Description,
) {
  const { binning, method } = resampling;
  const chains = binChains(binning);
  const sampled = sampledOn(value, resampling);
  const errorByBinSize = mergedErrors(jackknifeFluctuations(resampling.jackknife(sampled)), chains).map(
    ({ size, bins, error }) => ({
      size: size * binning.size,
      bins,
      error,
      errorOfError: error * errorOfError(bins),
    }),
  );
  const gamma = method === 'gamma' && describeAutocorrelation(resampling.fluctuations(sampled), chains);
  return mergeFindings(
    gamma ? { summary: { ...gamma.summary, errorOfError: gamma.errorOfError }, tables: gamma.tables } : {},
    diagnose(value, others, description.warnedOfAutocorrelation),
    describeBins(binning),
    describeWeights(binning),
    { tables: { errorByBinSize, ...sampleTables(value, others, resampling) } },
    { warnings: bootstrapWarnings(resampling.samples(sampled)) },
  );
}

/**
 * The rows that stand for a table of means and errors are no configurations. They move its entries independently, so
 * the fluctuations on them are the shifts under one source.
 */
function withTableAsSource(observables: Record<string, Observable>, resampling: Resampling) {
  const table: IndependentSource = { lacksSamples: true };
  return mapValues(observables, (one): Observable => {
    const shifts = resampling.fluctuations(sampledOn(one, resampling));
    return { value: one.value, samples: new Map(), shifts: new Map([[table, shifts], ...one.shifts]) };
  });
}

export function conclude(
  type: string,
  { value, resampling }: { value: Observable; resampling: Resampling },
  description: Description,
): Result {
  const { method, bootstrap } = resampling;
  const hasSamples = method !== 'propagated';
  const reported = Object.entries({ ...description.quantities, ...description.nested });
  const others = Object.fromEntries(reported.filter(([, one]) => isDefined(one)));
  const ofSamples = hasSamples ? describeSamples(value, others, resampling, description) : WITHOUT_SAMPLES;
  const fromModels = shiftsFrom(value, 'models');
  const { summary, tables, warnings } = mergeFindings(
    fromModels.length > 0 ? { summary: { systematic: norm(fromModels) } } : {},
    describeFit(description, resampling, ofSamples.summary?.autocorrelated === true),
    { summary: withErrors(description.quantities ?? {}) },
    description,
    { summary: { errors: method, ...(bootstrap && { seed: bootstrap.seed }) } },
    ofSamples,
  );
  const observables = { value, ...others };
  return {
    type,
    summary: { ...valueAndErrors(value), ...summary, warnings },
    samples: hasSamples ? resampling.samples(sampledOn(value, resampling)) : new Float64Array(),
    details: tableDatasets(tables),
    observables: storeObservables(hasSamples ? observables : withTableAsSource(observables, resampling)),
  };
}
