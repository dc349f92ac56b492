/** The Particle Data Group's average, whose errors grow where the values disagree. */
import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { announced, mergeFindings, result, type Findings, type Result } from '../support/data/result.js';
import { concludeDerived } from '../support/derived/conclude.js';
import { derivedParams, usedObservables } from '../support/derived/inputs.js';
import { linear } from '../support/observable/apply.js';
import { covarianceParts, errorOf } from '../support/observable/covariance.js';
import { independent, type Observable } from '../support/observable/observable.js';
import { square } from '../support/powers.js';
import { defineStage, many } from '../support/stage.js';
import { pValue } from '../support/statistics/chi-square.js';
import { dot, isUncertain, norm, sum } from '../support/statistics/resampling.js';

/** An error that is off by less than this factor needs no warning. */
const HARMLESS = 1.05;
/** Standard deviations by which a correlation must differ from zero, if there are enough bins to tell. */
const SIGMAS = 2.6;
const ENOUGH_BINS = 12;

interface Value {
  value: number;
  error: number;
}

/** Typed values, and null for each result: those are the inputs, in order. */
const entries = z.array(z.object({ value: z.number(), error: z.number() }).nullable());

function valuesOf(given: z.infer<typeof entries>, results: Result[]): Value[] {
  let next = 0;
  return given.map((typed) => typed ?? results[next++].summary);
}

/** χ² = Σ ((x_k − x̄) / σ_k)² about the weighted mean x̄, and S = max(1, √(χ² / (N − 1))). */
function average(values: Value[]) {
  const exact = values.findIndex((one) => !isUncertain(one));
  if (exact >= 0) throw new Failure(`of[${exact}] has no error, so it cannot be weighted; leave it out of the average`);
  const smallest = values.reduce((least, { error }) => Math.min(least, error), Infinity);
  const relative = values.map(({ error }) => square(smallest / error));
  const total = sum(relative);
  const weights = relative.map((weight) => weight / total);
  const mean = dot(
    weights,
    values.map(({ value }) => value),
  );
  const chi2 = sum(values.map(({ value, error }) => square((value - mean) / error)));
  if (!Number.isFinite(chi2)) throw new Failure('the values differ by too many errors to be averaged; check them');
  const dof = values.length - 1;
  return { mean, weights, error: smallest / Math.sqrt(total), chi2, dof, scale: Math.max(1, Math.sqrt(chi2 / dof)) };
}

type Entries = Record<'of' | 'applyTo', z.infer<typeof entries>>;

/** The average by the PDG's rule, which takes its inputs as independent. */
function averageResults(params: Entries, inputs: Record<keyof Entries, Result[]>) {
  const values = valuesOf(params.of, inputs.of);
  const { mean, weights, error, chi2, dof, scale } = average(values);
  const scaled = (some: Value[]) => some.map(({ value, error }) => ({ value, error, scaledError: scale * error }));
  const tables = { inputs: scaled(values), applied: scaled(valuesOf(params.applyTo, inputs.applyTo)) };
  const summary = {
    value: mean,
    error: scale * error,
    scale,
    chi2,
    dof,
    pValue: pValue(chi2, dof),
    unscaledError: error,
    ...tables,
  };
  return { summary, tables, weights };
}

/** The covariance of two terms of the mean on one ensemble, and how far chance alone would take it from zero. */
function sharedFluctuation(a: Float64Array, b: Float64Array, weight: number) {
  const inBoth = (_: number, block: number) => a[block] !== 0 && b[block] !== 0;
  const x = a.filter(inBoth);
  const y = b.filter(inBoth);
  const scatter = (weight * norm(x) * norm(y)) / Math.sqrt(Math.max(1, x.length - 1));
  return { blocks: x.length, covariance: weight * dot(x, y), scatter, isCertain: a.length < ENOUGH_BINS };
}

/** Whether any inputs share configurations or a source, and whether their correlation is more than chance. */
function sharingOf(inputs: Observable[], weights: number[]) {
  const pairs = covarianceParts(inputs).flatMap(({ members, matrix, sampled }) =>
    members.flatMap((first, j) =>
      members.slice(0, j).map((second, k) => {
        const weight = weights[first] * weights[second];
        if (sampled) return sharedFluctuation(sampled.fluctuations[j], sampled.fluctuations[k], weight);
        return { blocks: Number(matrix[j][k] !== 0), covariance: weight * matrix[j][k], scatter: 0, isCertain: true };
      }),
    ),
  );
  const shared = pairs.filter(({ blocks }) => blocks > 0);
  const covariance = sum(shared.map((pair) => pair.covariance));
  const scatter = norm(Float64Array.from(shared, (pair) => pair.scatter));
  const isSignificant = shared.some(({ isCertain }) => isCertain) || Math.abs(covariance) > SIGMAS * scatter;
  return { isShared: shared.length > 0, isSignificant };
}

function describeCorrelation(
  inputs: Observable[],
  weights: number[],
  trueError: number,
  unscaledError: number,
): Partial<Findings> {
  const { isShared, isSignificant } = sharingOf(inputs, weights);
  if (!isShared) return {};
  const factor = trueError / unscaledError;
  const matters = isSignificant && (factor > HARMLESS || factor < 1 / HARMLESS);
  const warning =
    `the inputs share data and are correlated, which the PDG's rule ignores: the mean's true error is ` +
    `${factor.toFixed(2)} times its unscaled one, and is given as correlatedError`;
  return { summary: { correlatedError: trueError }, warnings: matters ? [warning] : [] };
}

export const pdg = defineStage({
  name: 'pdg',
  version: 4,
  params: derivedParams.extend({ of: entries.min(2), applyTo: entries }),
  inputs: { of: many(result), applyTo: many(result), results: many(result) },
  output: result,
  run(params, given, context) {
    const { summary, tables, weights } = averageResults(params, given);
    const inputs = usedObservables(params, given.results);
    const ofInputs = weights.filter((_, k) => params.of[k] === null);
    const typed = params.of.flatMap((one, k) => (one ? [weights[k] * one.error] : []));
    const meanWith = (ownError: number) =>
      linear(summary.value, [...ofInputs, 1], [...inputs, independent(0, ownError)]);
    // What S adds to the variance is the average's own, as are the typed values.
    const fromScale = summary.unscaledError * Math.sqrt(square(summary.scale) - 1);
    const value = meanWith(Math.hypot(...typed, fromScale));
    const trueError = errorOf(meanWith(Math.hypot(...typed)));
    const findings = mergeFindings(
      { summary, tables },
      describeCorrelation(inputs, ofInputs, trueError, summary.unscaledError),
    );
    return announced(
      concludeDerived({ type: 'pdg', value, findings, hasSamples: typed.length === 0 }, inputs, params),
      context,
    );
  },
});
