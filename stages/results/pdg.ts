/** The Particle Data Group's average, whose errors grow where the values disagree. */
import { z } from 'zod';
import type { Json } from '../../schemas/artifact.js';
import { Failure } from '../../schemas/errors.js';
import { describeCorrelatedMean, describeTracedMean, type Term } from '../support/analysis/correlated-mean.js';
import type { Findings } from '../support/analysis/history.js';
import { announced, result, tableDatasets, type Result } from '../support/data/result.js';
import { unsampledError } from '../support/data/unsampled.js';
import { concludeDerived } from '../support/derived/conclude.js';
import { Lineage, lineageParams, rootsOf } from '../support/derived/lineage.js';
import { square } from '../support/powers.js';
import { defineStage, many } from '../support/stage.js';
import { pValue } from '../support/statistics/chi-square.js';
import { dot, isUncertain, sum } from '../support/statistics/resampling.js';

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

/** `describe` gives what is known of the true error of the mean. */
export function averageResults(
  params: Entries,
  inputs: Record<keyof Entries, Result[]>,
  describe: (mean: number, terms: Term[]) => Findings = describeCorrelatedMean,
) {
  const values = valuesOf(params.of, inputs.of);
  const { mean, weights, error, chi2, dof, scale } = average(values);
  const scaled = (some: Value[]) => some.map(({ value, error }) => ({ value, error, scaledError: scale * error }));
  const tables = { inputs: scaled(values), applied: scaled(valuesOf(params.applyTo, inputs.applyTo)) };
  let next = 0;
  const terms = params.of.map((typed, k) => ({
    weight: weights[k],
    error: values[k].error,
    result: typed ? undefined : inputs.of[next++],
  }));
  const shared = describe(mean, terms);
  const summary = {
    value: mean,
    error: scale * error,
    scale,
    chi2,
    dof,
    pValue: pValue(chi2, dof),
    unscaledError: error,
    ...shared.summary,
    ...tables,
    warnings: shared.warnings,
  };
  return { summary, tables: { ...tables, ...shared.tables }, terms };
}

/** Whether it is all fits of one ensemble, and averages of those, whose errors are wholly in their samples. */
function isOfPlainFits({ params: { ancestors }, results, dependences }: Lineage): boolean {
  const areFits = ancestors.every(
    ({ ensemble, renumbering }, k) => results[k].type === 'pdg' || (ensemble === 0 && !renumbering),
  );
  return (
    areFits &&
    rootsOf(dependences).every(({ shifts, series, rest }) => unsampledError(shifts) === 0 && !(series && rest))
  );
}

export const pdg = defineStage({
  name: 'pdg',
  version: 3,
  params: lineageParams.extend({ of: entries.min(2), applyTo: entries }),
  inputs: { of: many(result), applyTo: many(result), ancestors: many(result) },
  output: result,
  run(params, inputs, context) {
    const lineage = new Lineage(params, inputs.ancestors);
    const describe = isOfPlainFits(lineage)
      ? undefined
      : (_: number, terms: Term[]) => describeTracedMean(lineage, terms);
    const { summary, tables, terms } = averageResults(params, inputs, describe);
    const typed = terms.flatMap(({ result, weight, error }) => (result ? [] : weight * error));
    // What S adds to the variance is the average's own, as are the typed values.
    const ownError = Math.hypot(...typed, summary.unscaledError * Math.sqrt(square(summary.scale) - 1));
    const gradient = terms.flatMap(({ result, weight }) => (result ? weight : []));
    const traced = concludeDerived(lineage, { value: { value: summary.value, gradient, ownError } });
    const { budget, errors, seed, replicas } = traced.summary as Record<string, Json>;
    const isSampled = typed.length === 0 && traced.samples.length > 0;
    const { derivatives, ownError: own, configurations } = traced.tables;
    return announced(
      {
        type: 'pdg',
        summary: {
          ...summary,
          ...(isSampled && { errors, ...(seed !== undefined && { seed }), ...(replicas && { replicas }) }),
          budget,
          warnings: [...summary.warnings, ...traced.warnings],
        },
        samples: isSampled ? traced.samples : new Float64Array(),
        details: tableDatasets({ configurations, ...tables, derivatives, ownError: own }),
      },
      context,
    );
  },
});
