/** t₀, where τ² ⟨E⟩ = 0.3 (arXiv:1006.4518), and w₀², where τ d(τ² ⟨E⟩)/dτ = 0.3 (arXiv:1203.4469). */
import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { tidy } from '../../schemas/measurements/flow.js';
import { curveOf, curveRows, type Curve } from '../support/analysis/curves.js';
import { defineEstimator } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';
import { observableFrom } from '../support/observable/observable.js';
import { square } from '../support/powers.js';
import { polynomialNear } from '../support/statistics/interpolation.js';
import { combine, type Sampled } from '../support/statistics/resampling.js';

export const REFERENCE = 0.3;

/** The points behind a value between the measurements, and behind a slope. `ROUGH` shows how much that matters. */
const FINE = { between: 4, slope: 5 };
const ROUGH = { between: 3, slope: 3 };
type Order = typeof FINE;

/** The fewest measurements that a scale can be found from. */
export const FEWEST_TIMES = FINE.between;

/** Before this flow time, and for as long as it flattens, a straight line foretells τ² ⟨E⟩ badly. */
const STRAIGHT_FROM = 0.5;
/** The room that a proposed time leaves. */
const MARGIN = { straight: 1.15, bent: 1.5 };
/** An error of the interpolation is worth a warning if it passes both this share of the value and half of the error. */
const NEGLIGIBLE = 2e-3;

const params = z.object({
  scale: z.enum(['t0', 'w0']),
  /** The flow time between measurements. */
  interval: z.number().positive(),
  /** The shortest extent of the lattice. */
  extent: z.int().positive(),
});
type Params = z.output<typeof params>;

const NAMES = { t0: { scale: 't₀', curve: 'τ² ⟨E⟩' }, w0: { scale: 'w₀', curve: 'τ d(τ² ⟨E⟩)/dτ' } };

/** From τ² ⟨E⟩ at each measurement, the curve that must reach the reference. */
const definingCurve = (y: number[], scale: Params['scale'], order: Order) =>
  scale === 't0' ? y : y.map((_, n) => n * polynomialNear(y, n, order.slope)(n).slope);

/** Where a curve first passes the reference, counted in measurements; NaN if it does not. */
function crossing(curve: number[], order: Order): number {
  const above = curve.findIndex((y) => y >= REFERENCE);
  if (above < 1) return NaN;
  const polynomial = polynomialNear(curve, above - 0.5, order.between);
  let low = above - 1;
  let high = above;
  for (let halving = 0; halving < 52; halving++) {
    const middle = (low + high) / 2;
    if (polynomial(middle).value < REFERENCE) low = middle;
    else high = middle;
  }
  return high;
}

/** Carries τ² ⟨E⟩ on in a straight line, on every sample, to tell how long a flow would do. */
function stopsShort(samples: number[][], { scale, interval }: Params): Failure {
  const last = samples[0].length - 1;
  const end = tidy(last * interval);
  const name = NAMES[scale];
  const reached = definingCurve(samples[0], scale, FINE)[last];
  const what =
    reached < REFERENCE
      ? `${name.curve} has reached only ${reached.toPrecision(3)} of ${REFERENCE}`
      : `on some samples ${name.curve} has not yet reached ${REFERENCE}`;
  const problem = `the flow stops short of ${name.scale}: at its end, τ = ${end}, ${what}`;
  const needs = samples.map((y) => {
    const slope = (y[last] - y[last - 1]) / interval;
    if (!(slope > 0)) return Infinity;
    return scale === 't0' ? end + (REFERENCE - y[last]) / slope : REFERENCE / slope;
  });
  if (needs[0] === Infinity)
    return new Failure(
      `${problem}, and τ² ⟨E⟩ is not rising, so no time can be foreseen; the box is too small, or the field too smooth`,
    );
  // A sample that hardly rises must not ask for an endless flow.
  const slowest = needs.reduce((most, need) => Math.max(most, Math.min(need, 2 * needs[0])), end);
  const [first, second, third] = samples[0].slice(-3);
  const isBent = end < STRAIGHT_FROM || third - second < 0.99 * (second - first);
  const time = tidy(interval * Math.ceil((MARGIN[isBent ? 'bent' : 'straight'] * slowest) / interval));
  const outlook = isBent ? 'may reach it, by a rough guess' : 'should reach it';
  return new Failure(`${problem}; time: ${time} ${outlook}, and the flow goes on from where it stopped`);
}

function scaleWarnings({ scale, interval, extent }: Params, value: number, error: number, rough: number): string[] {
  const radius = Math.sqrt(8 * (scale === 't0' ? value : square(value)));
  const shift = Math.abs(rough - value);
  return [
    !(shift <= Math.max(NEGLIGIBLE * value, error / 2)) &&
      `the flow is measured only every ${interval}, and a rougher interpolation ` +
        `${Number.isNaN(shift) ? 'misses the scale' : `moves the result by ${shift.toPrecision(2)}`}; lower every`,
    2 * radius > extent &&
      `the flow smooths over √(8τ) = ${radius.toFixed(1)} sites, more than half of the extent ${extent}, ` +
        'so the scale depends on the volume; use a larger lattice',
  ].filter((warning) => warning !== false);
}

/** The data hold the clover's E. */
export const flowScale = defineEstimator({
  type: 'flow-scale',
  params,
  analyse(given, [data], resampling) {
    const { scale, interval } = given;
    const energies: Curve = curveOf(data, 0, 'real', resampling);
    const samples = Array.from(energies[0], (_, k) => energies.map((E, n) => square(n * interval) * E[k]));
    const curves = samples.map((y) => definingCurve(y, scale, FINE));
    const scaleAt = (place: number) => (scale === 't0' ? place * interval : Math.sqrt(place * interval));
    const value: Sampled = combine(
      scaleAt,
      Float64Array.from(curves, (curve) => crossing(curve, FINE)),
    );
    if (value.some(Number.isNaN)) throw stopsShort(samples, given);
    return {
      value: observableFrom(value, resampling),
      describe() {
        const points = energies.map((_, n) => ({ t: tidy(n * interval), y: Float64Array.from(curves, (y) => y[n]) }));
        const rough = scaleAt(crossing(definingCurve(samples[0], scale, ROUGH), ROUGH));
        return {
          summary: { scale },
          tables: { flow: curveRows(points, resampling) },
          warnings: scaleWarnings(given, value[0], resampling.standardError(value), rough),
        };
      },
    };
  },
});

export const fitFlowScale = fitStage(flowScale, 3);
