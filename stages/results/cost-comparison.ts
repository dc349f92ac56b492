/** Results at equal cost. An error falls as the inverse root of the inversions, so σ² · inversions is what a result costs. */
import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { configurationKeys } from '../support/data/configurations.js';
import { announced, binsOf, result, sameSamples, tableDatasets, tableOf, type Result } from '../support/data/result.js';
import { work } from '../support/data/work.js';
import { square } from '../support/powers.js';
import { defineStage, many, type StageContext } from '../support/stage.js';
import { dot, jackknifeFluctuations, isUncertain, norm } from '../support/statistics/resampling.js';

/** The jackknife variance with each bin left out in turn, relative to that from all bins. */
function varianceSamples(of: Result): Float64Array {
  const shares = jackknifeFluctuations(Float64Array.from(tableOf(of, 'jackknife'), ({ value }) => value));
  const N = shares.length;
  const length = norm(shares);
  return shares.map((share) => ((1 - (square(share / length) * N) / (N - 1)) * (N - 1)) / (N - 2));
}

/** What the uncertainty of τ_int adds to the variance of ln σ², in the Γ method. */
function varianceFromWindow({ summary: { errors, error, errorOfError, bins } }: Result): number {
  return errors === 'gamma' ? Math.max(0, square((2 * Number(errorOfError)) / error) - 2 / Number(bins)) : 0;
}

/** The error of ln(σ_a² / σ_b²). Bins with the same trajectories fluctuate together; all others are independent. */
function logRatioError(a: Result, b: Result): number {
  const byBin = new Map<string, number>();
  for (const [of, sign] of [
    [a, 1],
    [b, -1],
  ] as const) {
    const shares = jackknifeFluctuations(varianceSamples(of).map(Math.log));
    const keys = binsOf(of).map((bin) => configurationKeys(bin).join());
    keys.forEach((key, k) => byBin.set(key, (byBin.get(key) ?? 0) + sign * shares[k]));
  }
  const shares = [...byBin.values()];
  return Math.sqrt(dot(shares, shares) + (a === b ? 0 : varianceFromWindow(a) + varianceFromWindow(b)));
}

/** The gain is the factor by which a result needs fewer inversions than the first, for the same error. */
function compare(inversions: number[], of: Result[], context: StageContext): Result {
  const exact = of.findIndex(({ summary }) => !isUncertain(summary));
  if (exact >= 0) throw new Failure(`of[${exact}] has no error, so it has no cost at equal error; leave it out`);
  const [first] = of;
  const rows = of.map((one, k) => {
    const { value, error } = one.summary;
    const errorAtEqualCost = error * Math.sqrt(inversions[k] / inversions[0]);
    const gain = square(first.summary.error / errorAtEqualCost);
    const gainError = gain * logRatioError(first, one);
    if (!Number.isFinite(gainError))
      throw new Failure(`one bin holds all the variance of of[${k}] or of[0], so the gain has no error; add bins`);
    // A ratio of variances is skewed, and its logarithm is not: the interval is gain · exp(±gainError / gain).
    const gainErrorPlus = gain * Math.expm1(gainError / gain);
    const gainErrorMinus = -gain * Math.expm1(-gainError / gain);
    return {
      value,
      error,
      inversions: inversions[k],
      errorAtEqualCost,
      gain,
      gainError,
      gainErrorPlus,
      gainErrorMinus,
    };
  });

  const warnings = rows.flatMap(({ value, error }, k) => {
    const apart = Math.abs(value - rows[0].value) / Math.hypot(error, rows[0].error);
    return apart > 3 ? [`of[${k}] is ${apart.toFixed(1)} errors from of[0]: they may not measure the same thing`] : [];
  });
  for (const [k, { summary }] of of.entries())
    if (summary.autocorrelated)
      warnings.push(`of[${k}] is autocorrelated, so its error is too small and the gains mislead; use errors: gamma`);
  const { gain, gainError, gainErrorPlus: errorPlus, gainErrorMinus: errorMinus } = rows[1];
  const matched = first.summary.errors === 'jackknife' && sameSamples(of.slice(0, 2));
  const [reference, second] = of.slice(0, 2).map(varianceSamples);
  const samples = matched ? reference.map((variance, k) => (gain * variance) / second[k]) : new Float64Array();
  const summary = {
    value: gain,
    error: gainError,
    errorPlus,
    errorMinus,
    rows,
    ...(matched && { errors: 'jackknife' }),
    warnings,
  };
  return announced({ type: 'cost-comparison', summary, samples, details: tableDatasets({ rows }) }, context);
}

const counts = z.object({ inversions: z.array(z.int().positive()) });

export const costComparison = defineStage({
  name: 'scan.cost',
  version: 3,
  params: counts,
  inputs: { of: many(result) },
  output: result,
  run: ({ inversions }, { of }, context) => compare(inversions, of, context),
});

/** The same where some solves are approximate. Each counts as its share of the exact one's iterations × Ls. */
export const workComparison = defineStage({
  name: 'scan.work',
  version: costComparison.version,
  /** For each pair of trials: the result whose solves they stand for, and for what share of them. */
  params: counts.extend({ trials: z.array(z.object({ of: z.int(), share: z.number() })) }),
  inputs: { of: many(result), approximate: many(work), exact: many(work) },
  output: result,
  run({ inversions, trials }, { of, approximate, exact }, context) {
    const weighed = [...inversions];
    for (const [k, { of, share }] of trials.entries())
      weighed[of] -= inversions[of] * share * (1 - approximate[k] / exact[k]);
    return compare(
      weighed.map((cost) => Math.round(10 * cost) / 10),
      of,
      context,
    );
  },
});
