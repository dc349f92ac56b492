/** The error against the bin size, as in the paper's appendix. */
import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { inBins, needsSamples } from '../support/analysis/average.js';
import { conclude } from '../support/analysis/conclude.js';
import { attempt } from '../support/analysis/estimator.js';
import { repeated, subject, type Repeatable } from '../support/analysis/subject.js';
import { binned } from '../support/data/binned.js';
import { binChains, largestBinSize } from '../support/data/configurations.js';
import { announced, result } from '../support/data/result.js';
import { errorOf } from '../support/observable/covariance.js';
import { describeAutocorrelation } from '../support/observable/diagnostics.js';
import { sampledOn } from '../support/observable/observable.js';
import { defineStage, many } from '../support/stage.js';
import { errorOfError, sufficientBinSize } from '../support/statistics/autocorrelation.js';

/** The suggested bins leave the error at most this much too small. */
const SHORTFALL = 0.1;
/** The scan's own error needs this many bins. */
const FEWEST_BINS = 4;

/** The data are unbinned. The value and error are those at the suggested size, or at the largest below it that fits. */
export const binScanOf = (fits: Repeatable[]) =>
  defineStage({
    name: 'scan.bins',
    version: 3,
    params: z.object({ of: subject, sizes: z.array(z.int().positive()) }),
    inputs: { data: many(binned) },
    output: result,
    run({ of, sizes }, { data }, context) {
      const fit = repeated(fits, of);
      if (data[0].standIns) throw new Failure(needsSamples('a bin scan'));
      const unbinned = fit.estimate(data);
      const fitAt = (size: number) =>
        size === 1 ? unbinned : attempt(() => fit.estimate(data.map((one) => inBins(one, size))));

      const smallest = errorOf(unbinned.value);
      const scan = sizes.flatMap((size) => {
        const found = fitAt(size);
        if (!found) return [];
        const bins = found.resampling.bins;
        const error = errorOf(found.value);
        const ratio = smallest ? error / smallest : 1;
        return [{ size, bins, value: found.value.value, error, errorOfError: error * errorOfError(bins), ratio }];
      });

      const { resampling, value } = unbinned;
      const fluctuations = resampling.fluctuations(sampledOn(value, resampling));
      const correlation = describeAutocorrelation(fluctuations, binChains(data[0]));
      const suggestedSize = correlation.evident ? sufficientBinSize(correlation.inflation, SHORTFALL) : 1;
      let size = Math.max(1, Math.min(suggestedSize, largestBinSize(data[0], FEWEST_BINS)));
      let chosen = fitAt(size);
      while (!chosen) chosen = fitAt(--size);

      const failed = sizes.filter((one) => !scan.some((row) => row.size === one));
      const warnings = [
        failed.length > 0 && `the fit fails in bins of ${failed.join(', ')}, which are left out`,
        size < suggestedSize && `too few configurations for bins of ${suggestedSize}; the error is for bins of ${size}`,
        ...correlation.warnings,
      ].filter((warning) => warning !== false);
      const description = {
        summary: { ...correlation.summary, suggestedSize, scan },
        tables: { scan, ...correlation.tables },
        warnings,
        warnedOfAutocorrelation: true,
      };
      return announced(conclude('bin-scan', chosen, description), context);
    },
  });

export type BinScan = ReturnType<typeof binScanOf>;
