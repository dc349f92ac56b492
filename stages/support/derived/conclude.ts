/** From the observables of a derived result to its summary, its samples, its budget and its warnings. */
import { groupBy } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import { describeBins, sampleTables } from '../analysis/conclude.js';
import { mergeFindings, tableDatasets, type Findings, type Result } from '../data/result.js';
import { storeObservables } from '../observable/artifact.js';
import { errorOf, errorParts, historiesOf, valueAndErrors } from '../observable/covariance.js';
import { diagnose } from '../observable/diagnostics.js';
import { commonResampling, resamplingsOf, sampledOn, type Observable } from '../observable/observable.js';
import { square } from '../powers.js';
import { chanceOfRatio } from '../statistics/chi-square.js';
import { dot, norm, type Resampling } from '../statistics/resampling.js';
import type { DerivedParams } from './inputs.js';

/** As it is stored, with places for the ensembles and the results. Their names are put in when it is read. */
export type Budget = (({ ensemble: number } | { result: number; cause?: string }) & { share: number })[];

/** The share of bootstrap samples on which a formula may have no value. */
const LOST_SAMPLES = 0.02;
/** The chance of a false warning that two ensembles are one. It is tiny, since a curve has many pairs of ensembles. */
const COINCIDENCE = 1e-7;

/** Each source's share of the variance. The sources of one result that have one cause count as one. */
export function budgetOf(observable: Observable, ownPlace: number): Budget {
  const total = errorOf(observable);
  const lines = errorParts(observable).map(({ error, ...part }) => {
    if ('ensemble' in part) return { error, of: { ensemble: part.ensemble } };
    const { storedAt, cause } = part.source;
    return { error, of: { result: storedAt?.ancestor ?? ownPlace, ...(cause && { cause }) } };
  });
  return Array.from(groupBy(lines, ({ of }) => JSON.stringify(of)).values(), (same) => {
    const error = norm(Float64Array.from(same, (line) => line.error));
    return { ...same[0].of, share: total && square(error / total) };
  });
}

function requireFinite(observable: Observable): void {
  const resampling = commonResampling([observable]);
  const samples = resampling?.samples(sampledOn(observable, resampling)) ?? new Float64Array();
  const lost = samples.filter((x) => !Number.isFinite(x)).length;
  const isDifferentiable = [...observable.shifts.values()].every((shifts) => shifts.every(Number.isFinite));
  if (isDifferentiable && lost > (resampling?.bootstrap ? LOST_SAMPLES * samples.length : 0))
    throw new Failure(
      `the formula has no value on ${lost} of ${samples.length} samples: ` +
        'within its error, an input leaves the range of a function such as sqrt or log; change the formula',
    );
  if (!Number.isFinite(observable.value + errorOf(observable)))
    throw new Failure(
      'the error is not a finite number: an input lies where the formula has no derivative; change the formula',
    );
}

/** The steps from bin to bin, as a vector of length 1. Two slowly drifting chains do not have those in common by chance. */
function unitSteps(series: Float64Array): Float64Array {
  const steps = series.subarray(1).map((x, k) => x - series[k]);
  const size = norm(steps);
  return steps.map((x) => x / size);
}

/** `x` and `y` are unit steps. */
function moveTogether(x: Float64Array, y: Float64Array): boolean {
  const explained = Math.min(1 - 1e-12, square(dot(x, y)));
  // Neighbouring steps have a bin in common, which leaves two thirds of them independent.
  const dof = Math.floor((2 * x.length) / 3) - 1;
  return dof > 1 && explained * dof > 10 && chanceOfRatio(explained / (1 - explained), 1, dof) < COINCIDENCE;
}

function seemOneEnsemble(inputs: Observable[]): boolean {
  if (new Set(resamplingsOf(inputs).map(({ origin }) => origin.ensemble)).size < 2) return false;
  const series = inputs.flatMap(({ samples }) =>
    Array.from(samples, ([resampling, sampled]) => ({
      resampling,
      steps: unitSteps(resampling.fluctuations(sampled)),
    })),
  );
  const binsOf = ({ binning }: Resampling) => `${binning.size} ${binning.trajectories}`;
  return [...groupBy(series, ({ resampling }) => binsOf(resampling)).values()].some((alike) =>
    alike.some((a, k) =>
      alike
        .slice(0, k)
        .some((b) => a.resampling.origin.ensemble !== b.resampling.origin.ensemble && moveTogether(a.steps, b.steps)),
    ),
  );
}

/** Whether a number without samples is combined with another number from its ensemble. */
function lacksCorrelations({ samples, shifts }: Observable, { ancestors }: DerivedParams): boolean {
  const unsampled = [...shifts.keys()].flatMap(({ lacksSamples, storedAt }) =>
    lacksSamples && storedAt ? [ancestors[storedAt.ancestor].ensemble] : [],
  );
  const ensembles = [...unsampled, ...Array.from(samples.keys(), ({ origin }) => origin.ensemble)];
  return unsampled.some((ensemble) => ensembles.indexOf(ensemble) !== ensembles.lastIndexOf(ensemble));
}

const UNMATCHED = {
  disjoint:
    'it combines fits of one ensemble whose measurements share no configuration, so they are taken as independent; ' +
    'if the configurations are the same, give them the same trajectory numbers and replica names in both, ' +
    'and if the ensembles differ, give each import an `ensemble` of its own',
  unnumbered:
    'it combines an import that has no trajectory numbers, and is counted from 0, with data that are numbered ' +
    'otherwise, so their correlation may be lost; add a column of trajectories to that import, ' +
    'or if it is of another ensemble, name that with `ensemble`',
};

/** Where the correlations between the inputs are not known, or are not as the study says. */
function correlationWarnings(value: Observable, inputs: Observable[], params: DerivedParams): string[] {
  const warnings = [];
  if (params.unmatched) warnings.push(UNMATCHED[params.unmatched]);
  if (lacksCorrelations(value, params))
    warnings.push(
      'one of its inputs has no samples, as a fit of means and errors has none, and is taken as independent of the ' +
        'other numbers from its ensemble',
    );
  if (seemOneEnsemble(inputs))
    warnings.push(
      'two ensembles are taken as independent, but fluctuate together; if they are one, give their imports the same ' +
        '`ensemble`, or their studies the same gauge files',
    );
  return warnings;
}

/** If all the fits behind a result have the same bins and resampling, it has samples, as a fit has. */
function describeSamples(
  value: Observable,
  others: Record<string, Observable>,
  resampling: Resampling,
): Partial<Findings> {
  const { method, bootstrap, binning } = resampling;
  return {
    summary: { errors: method, ...(bootstrap && { seed: bootstrap.seed }) },
    tables: { ...describeBins(binning).tables, ...sampleTables(value, others, resampling) },
  };
}

/** The names of the chains, for a result from one ensemble that has named ones. */
function describeChains(value: Observable): Partial<Findings> {
  const [history, ...others] = historiesOf(value);
  return history?.names.some(Boolean) && others.length === 0 ? { summary: { replicas: history.names } } : {};
}

export interface Derived {
  type: string;
  value: Observable;
  /** Its other numbers with errors, by their paths in the summary. */
  others?: Record<string, Observable>;
  /** What only this type of result reports. Its keys replace the usual ones. */
  findings?: Partial<Findings>;
  /** False where the samples would lack too much of the error to be of use. */
  hasSamples?: boolean;
}

export function concludeDerived(derived: Derived, inputs: Observable[], params: DerivedParams): Result {
  const { type, value, others = {}, findings = {}, hasSamples = true } = derived;
  for (const observable of [value, ...Object.values(others)]) requireFinite(observable);
  const ownPlace = params.ancestors.length;
  const resampling = hasSamples ? commonResampling([value]) : undefined;
  const { summary, tables, warnings } = mergeFindings(
    resampling ? describeSamples(value, others, resampling) : {},
    describeChains(value),
    { summary: { budget: budgetOf(value, ownPlace) } },
    findings,
    { warnings: correlationWarnings(value, inputs, params) },
    diagnose(value, others),
  );
  // An error that the type of result sets itself, as an average does, has no sides.
  const quoted = 'error' in summary ? { value: value.value, error: Number(summary.error) } : valueAndErrors(value);
  return {
    type,
    summary: { ...quoted, ...summary, warnings },
    samples: resampling?.samples(sampledOn(value, resampling)) ?? new Float64Array(),
    details: tableDatasets(tables),
    observables: storeObservables({ value, ...others }, ownPlace),
  };
}
