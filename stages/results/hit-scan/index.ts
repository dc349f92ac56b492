/** A result against the number of hits, as in the paper's figure 1, and what more inversions would buy. */
import { z } from 'zod';
import { inBins, meanOverProbes } from '../../support/analysis/average.js';
import { conclude } from '../../support/analysis/conclude.js';
import { attempt, errorParams } from '../../support/analysis/estimator.js';
import { isSelected } from '../../support/analysis/select.js';
import { repeated, subject, type Repeatable } from '../../support/analysis/subject.js';
import { groupsOf } from '../../support/data/configurations.js';
import { hitsOf, measurement } from '../../support/data/measurement.js';
import { announced, result } from '../../support/data/result.js';
import { errorOf } from '../../support/observable/covariance.js';
import { square } from '../../support/powers.js';
import { defineStage, many } from '../../support/stage.js';
import { errorOfError } from '../../support/statistics/autocorrelation.js';
import { mean } from '../../support/statistics/resampling.js';
import { timesIn, varianceShares } from './variance.js';

/** Disjoint sets of hits whose errors are averaged, for each count. */
const MAX_GROUPS = 8;
/** An error within this factor of the best is as good. */
const AS_GOOD = 1.05;

/**
 * The error after doubling the inversions in each way, relative to today's. Independent configurations cannot be
 * beaten, but they must be generated, so the simplest way that does as well is called the best.
 */
function advice({ gauge, position, noise }: ReturnType<typeof varianceShares>, times: number, roomForTimes: boolean) {
  const doubling = {
    hits: Math.sqrt(gauge + position + noise / 2),
    times: times > 1 && roomForTimes ? Math.sqrt(gauge + (position + noise) / 2) : null,
    configurations: Math.SQRT1_2,
  };
  const best = Object.entries(doubling).find(([, error]) => error !== null && error <= AS_GOOD * Math.SQRT1_2);
  return { doubling, best: best?.[0] ?? 'configurations' };
}

export const hitScanOf = (fits: Repeatable[]) =>
  defineStage({
    name: 'scan.hits',
    version: 3,
    params: errorParams.extend({
      of: subject,
      size: z.int().positive(),
      counts: z.array(z.object({ hits: z.int().positive(), inversions: z.int() })),
    }),
    /** `exact` holds one result, or none. */
    inputs: { data: many(measurement), exact: many(result) },
    output: result,
    run({ of, size, counts, bootstrap, gamma }, { data, exact }, context) {
      const fit = repeated(fits, of);
      const { probes, T } = data[0];
      const hits = hitsOf(probes);
      const times = timesIn(probes);
      const from = (some: number[]) =>
        data.map((one) =>
          inBins(
            meanOverProbes(one, (probe) => isSelected(probe, { origins: null, hits: some })),
            size,
          ),
        );
      const all = fit.estimate(from(hits), { bootstrap, gamma });
      const shares = varianceShares(fit, data, times, hits, size);
      const target = exact.at(0)?.summary;

      const scan = counts.flatMap(({ hits: count, inversions }) => {
        const groups = groupsOf(hits, count).slice(0, MAX_GROUPS);
        const found = groups.map((group) => attempt(() => fit.estimate(from(group), { gamma })));
        const errors = found.flatMap((one) => (one ? [errorOf(one.value)] : []));
        if (!found[0]) return [];
        const value = found[0].value.value;
        const error = errors[0];
        const meanError = Math.sqrt(mean(errors.map(square)));
        const deviation = target && { deviation: (value - target.value) / Math.hypot(error, target.error) };
        return [{ hits: count, inversions, value, error, meanError, ...deviation }];
      });

      const error = errorOf(all.value);
      const failed = counts.filter((count) => !scan.some((row) => row.hits === count.hits));
      const off = target ? Math.abs(all.value.value - target.value) / Math.hypot(error, target.error) : 0;
      const warnings = [
        failed.length > 0 &&
          `the fit fails with ${failed.map((count) => count.hits).join(', ')} hits, which is left out`,
        off > 3 && `with all hits the result is ${off.toFixed(1)} errors from the exact one`,
        probes.some(({ hit, secondHit }) => hit !== secondHit) &&
          'for pairs of distinct hits the share of the noise is an upper estimate',
      ].filter((warning) => warning !== false);
      const summary = {
        hits: hits.length,
        times: times.length,
        variance: { ...shares, position: times.length > 1 ? shares.position : null },
        varianceError: (1 - shares.gauge) * 2 * errorOfError(all.resampling.bins),
        errorWithoutNoise: error * Math.sqrt(1 - shares.noise),
        ...advice(shares, times.length, 2 * times.length <= T),
        ...(target && { exact: target.value, exactError: target.error }),
        scan,
      };
      return announced(conclude('hit-scan', all, { summary, tables: { scan }, warnings }), context);
    },
  });

export type HitScan = ReturnType<typeof hitScanOf>;
