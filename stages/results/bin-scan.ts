/** The error against the bin size, as in the paper's appendix. */
import { z } from 'zod';
import { inBins } from '../support/analysis/average.js';
import { conclude } from '../support/analysis/conclude.js';
import { attempt } from '../support/analysis/estimator.js';
import { repeated, subject, type Repeatable } from '../support/analysis/subject.js';
import { binned } from '../support/data/binned.js';
import { announced, result } from '../support/data/result.js';
import { defineStage, many } from '../support/stage.js';
import { errorOfError, integratedAutocorrelation, sufficientBinSize } from '../support/statistics/autocorrelation.js';
import { errorShares } from '../support/statistics/resampling.js';

/** Below this many τ_int of data, τ_int itself tends to come out too small. */
const LONG_CHAIN = 50;

const spacingOf = (trajectories: number[]) => {
  const steps = new Set(trajectories.slice(1).map((trajectory, k) => trajectory - trajectories[k]));
  return steps.size === 1 ? [...steps][0] : undefined;
};

/** The data are unbinned. The value and error are those at the suggested size, or at the largest below it that fits. */
export const binScanOf = (fits: Repeatable[]) =>
  defineStage({
    name: 'scan.bins',
    version: 1,
    params: z.object({ of: subject, sizes: z.array(z.int().positive()) }),
    inputs: { data: many(binned) },
    output: result,
    run({ of, sizes }, { data }, context) {
      const fit = repeated(fits, of);
      const { trajectories } = data[0];
      const N = trajectories.length;
      const unbinned = fit.estimate(data);
      const fitAt = (size: number) =>
        size === 1 ? unbinned : attempt(() => fit.estimate(data.map((one) => inBins(one, size))));

      const smallest = unbinned.resampling.error(unbinned.value);
      const scan = sizes.flatMap((size) => {
        const found = fitAt(size);
        if (!found) return [];
        const [bins, error] = [found.resampling.bins, found.resampling.error(found.value)];
        const ratio = smallest ? error / smallest : 1;
        return [{ size, bins, value: found.value[0], error, errorOfError: error * errorOfError(bins), ratio }];
      });

      const correlation = integratedAutocorrelation(errorShares(unbinned.resampling.jackknife(unbinned.value)));
      const { tau, error: tauError, rho } = correlation;
      const suggestedSize = sufficientBinSize(tau, tauError);
      let size = Math.max(1, Math.min(suggestedSize, Math.floor(N / 4)));
      let chosen = fitAt(size);
      while (!chosen) chosen = fitAt(--size);

      const spacing = spacingOf(trajectories);
      const failed = sizes.filter((one) => !scan.some((row) => row.size === one));
      const warnings = [
        failed.length > 0 && `the fit fails in bins of ${failed.join(', ')}, which are left out`,
        size < suggestedSize && `too few configurations for bins of ${suggestedSize}; the error is for bins of ${size}`,
        N < LONG_CHAIN * tau && `${N} configurations are few for measuring τ_int, which may well be larger`,
        spacing === undefined && 'the trajectories are unevenly spaced; τ_int treats them as even',
      ].filter((warning) => warning !== false);
      const summary = {
        tauInt: tau,
        tauIntError: tauError,
        tauIntTrajectories: spacing === undefined ? null : tau * spacing,
        suggestedSize,
        scan,
      };
      const tables = { scan, autocorrelation: rho.map((value, lag) => ({ lag, value })) };
      return announced(conclude('bin-scan', chosen, { summary, tables, warnings }, { trajectories, size }), context);
    },
  });

export type BinScan = ReturnType<typeof binScanOf>;
