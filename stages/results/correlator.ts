import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { curveRows } from '../support/analysis/curves.js';
import { defineEstimator } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { signal, twoPoint } from '../support/analysis/two-point.js';
import { observableFrom } from '../support/observable/observable.js';

/** C(t) / divisor on one time slice: what the paper's figure 1 follows. */
export const correlator = defineEstimator({
  type: 'correlator',
  params: signal.extend({ t: z.int(), divisor: z.number() }),
  analyse: ({ t, divisor, ...given }, [data], resampling) => {
    const { points, fitted, part, symmetry, sign, T, symmetryWarnings } = twoPoint(data, 0, given, [t, t], resampling);
    if (fitted.length === 0) throw new Failure(`an odd correlator vanishes at t = ${t}; choose another time slice`);
    if (!resampling.isDefined(fitted[0].y)) throw new Failure(`the data have no value at t = ${t}; choose another`);
    const normalised = points.map((point) => ({ t: point.t, y: point.y.map((y) => y / divisor) }));
    const value = fitted[0].y.map((y) => (fitted[0].t === t ? y : sign * y) / divisor);
    return {
      value: observableFrom(value, resampling),
      describe: () => ({
        summary: { t, part, symmetry, T },
        tables: { correlator: curveRows(normalised, resampling) },
        warnings: symmetryWarnings,
      }),
    };
  },
});

export const fitCorrelator = fitStage(correlator, 4);
