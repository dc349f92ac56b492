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
  /** The flow time between measurements; or, for an import, all the flow times. */
  interval: z.number().positive().optional(),
  flowTimes: z.array(z.number()).optional(),
  /** The shortest extent of the lattice, if it is known. */
  extent: z.int().positive().optional(),
});
type Params = z.output<typeof params>;

/** Where the flow was measured, in units of `unit`. */
interface Schedule {
  places: number[];
  unit: number;
  isImported: boolean;
}

const scheduleOf = ({ interval = 1, flowTimes }: Params, count: number): Schedule => ({
  places: flowTimes ?? [...Array(count).keys()],
  unit: interval,
  isImported: flowTimes !== undefined,
});

const NAMES = { t0: { scale: 't₀', curve: 'τ² ⟨E⟩' }, w0: { scale: 'w₀', curve: 'τ d(τ² ⟨E⟩)/dτ' } };

/** From τ² ⟨E⟩ at each measurement, the curve that must reach the reference. */
const definingCurve = (places: number[], y: number[], scale: Params['scale'], order: Order) =>
  scale === 't0' ? y : places.map((x, n) => x * polynomialNear(places, y, n, order.slope)(x).slope);

/** Where a curve first passes the reference, in the units of `places`; NaN if it does not. */
function crossing(places: number[], curve: number[], order: Order): number {
  const above = curve.findIndex((y) => y >= REFERENCE);
  if (above < 1) return NaN;
  const polynomial = polynomialNear(places, curve, above - 0.5, order.between);
  let low = places[above - 1];
  let high = places[above];
  for (let halving = 0; halving < 52; halving++) {
    const middle = (low + high) / 2;
    if (polynomial(middle).value < REFERENCE) low = middle;
    else high = middle;
  }
  return high;
}

/** Carries τ² ⟨E⟩ on in a straight line, on every sample, to tell how long a flow would do. */
function stopsShort(samples: number[][], scale: Params['scale'], { places, unit, isImported }: Schedule): Failure {
  const last = samples[0].length - 1;
  const end = tidy(places[last] * unit);
  const name = NAMES[scale];
  const reached = definingCurve(places, samples[0], scale, FINE)[last];
  const what =
    reached < REFERENCE
      ? `${name.curve} has reached only ${reached.toPrecision(3)} of ${REFERENCE}`
      : `on some samples ${name.curve} has not yet reached ${REFERENCE}`;
  const problem = `the flow stops short of ${name.scale}: at its end, τ = ${end}, ${what}`;
  const needs = samples.map((y) => {
    const slope = (y[last] - y[last - 1]) / ((places[last] - places[last - 1]) * unit);
    if (!(slope > 0)) return Infinity;
    return scale === 't0' ? end + (REFERENCE - y[last]) / slope : REFERENCE / slope;
  });
  if (needs[0] === Infinity)
    return new Failure(
      `${problem}, and τ² ⟨E⟩ is not rising, so no time can be foreseen; the box is too small, or the configurations are too smooth`,
    );
  // A sample that hardly rises must not ask for an endless flow.
  const slowest = needs.reduce((most, need) => Math.max(most, Math.min(need, 2 * needs[0])), end);
  const [first, second, third] = samples[0].slice(-3);
  const isBent = end < STRAIGHT_FROM || third - second < 0.99 * (second - first);
  const enough = MARGIN[isBent ? 'bent' : 'straight'] * slowest;
  const outlook = isBent ? 'may reach it, by a rough guess' : 'should reach it';
  if (isImported) return new Failure(`${problem}; a flow up to τ = ${Number(enough.toPrecision(2))} ${outlook}`);
  const time = tidy(unit * Math.ceil(enough / unit));
  return new Failure(`${problem}; time: ${time} ${outlook}, and the flow goes on from where it stopped`);
}

function scaleWarnings(
  { scale, interval, extent = Infinity }: Params,
  value: number,
  error: number,
  rough: number,
): string[] {
  const radius = Math.sqrt(8 * (scale === 't0' ? value : square(value)));
  const shift = Math.abs(rough - value);
  const [spacing, cure] = interval
    ? [`the flow is measured only every ${interval}`, 'lower every']
    : ['the flow times are far apart', 'measure the flow more often'];
  return [
    !(shift <= Math.max(NEGLIGIBLE * value, error / 2)) &&
      `${spacing}, and a rougher interpolation ` +
        `${Number.isNaN(shift) ? 'misses the scale' : `moves the result by ${shift.toPrecision(2)}`}; ${cure}`,
    2 * radius > extent &&
      `the flow smooths over √(8τ) = ${radius.toFixed(1)} sites, more than half of the extent ${extent}, ` +
        'so the scale depends on the volume; use a larger lattice',
  ].filter((warning) => warning !== false);
}

/** The data hold E. */
export const flowScale = defineEstimator({
  type: 'flow-scale',
  params,
  analyse(given, [data], resampling) {
    const { scale } = given;
    const schedule = scheduleOf(given, data.T);
    const { places, unit } = schedule;
    const energies: Curve = curveOf(data, 0, 'real', resampling);
    const samples = Array.from(energies[0], (_, k) => energies.map((E, n) => square(places[n] * unit) * E[k]));
    const curves = samples.map((y) => definingCurve(places, y, scale, FINE));
    if (curves.some(([first]) => first >= REFERENCE))
      throw new Failure(
        `${NAMES[scale].curve} is above ${REFERENCE} already at the first flow time, τ = ${places[0]}; ` +
          'import earlier times, or check the normalisation of E',
      );
    const scaleAt = (place: number) => (scale === 't0' ? place * unit : Math.sqrt(place * unit));
    const value: Sampled = combine(
      scaleAt,
      Float64Array.from(curves, (curve) => crossing(places, curve, FINE)),
    );
    if (value.some(Number.isNaN)) throw stopsShort(samples, scale, schedule);
    return {
      value: observableFrom(value, resampling),
      describe() {
        const points = energies.map((_, n) => ({
          t: tidy(places[n] * unit),
          y: Float64Array.from(curves, (y) => y[n]),
        }));
        const rough = scaleAt(crossing(places, definingCurve(places, samples[0], scale, ROUGH), ROUGH));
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
