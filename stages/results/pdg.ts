/** The Particle Data Group's average, whose errors grow where the values disagree. */
import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { describeCorrelatedMean } from '../support/analysis/correlated-mean.js';
import { announced, result, sameSamples, tableDatasets, type Result } from '../support/data/result.js';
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

export const pdg = defineStage({
  name: 'pdg',
  version: 2,
  params: z.object({ of: entries.min(2), applyTo: entries }),
  inputs: { of: many(result), applyTo: many(result) },
  output: result,
  run(params, inputs, context) {
    const values = valuesOf(params.of, inputs.of);
    const { mean, weights, error, chi2, dof, scale } = average(values);
    const scaled = (some: Value[]) => some.map(({ value, error }) => ({ value, error, scaledError: scale * error }));
    const tables = { inputs: scaled(values), applied: scaled(valuesOf(params.applyTo, inputs.applyTo)) };
    const matched = inputs.of.length === values.length && sameSamples(inputs.of);
    const samples = matched
      ? inputs.of[0].samples.map((_, k) =>
          dot(
            weights,
            inputs.of.map((one) => one.samples[k]),
          ),
        )
      : new Float64Array();
    let next = 0;
    const terms = params.of.map((typed, k) => ({
      weight: weights[k],
      error: values[k].error,
      result: typed ? undefined : inputs.of[next++],
    }));
    const shared = describeCorrelatedMean(mean, terms);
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
      ...(matched && { errors: inputs.of[0].summary.errors }),
      warnings: shared.warnings,
    };
    const details = tableDatasets({ ...tables, ...shared.tables });
    return announced({ type: 'pdg', summary, samples, details }, context);
  },
});
