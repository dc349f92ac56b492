/**
 * A plateau with `range: auto`. On each range it fits a constant c, and c + Σ B exp(−Δ |t − wall|) over the walls from
 * which excited states come.
 */
import { observableFrom, sampledOn } from '../observable/observable.js';
import { minimise } from '../statistics/least-squares.js';
import { fitPlateau } from '../statistics/plateau.js';
import { posteriorOf, problemOf, ROUGHLY, weighted, type Model } from '../statistics/posterior.js';
import { median, type Resampling } from '../statistics/resampling.js';
import type { Point } from '../statistics/weights.js';
import { averageOverRanges, mostSlices, type RangeFit } from './averaged.js';
import { curveRows, plateauAnalysis } from './curves.js';
import { attempt, type Analysis, type AutoFitSettings, type TimeRange } from './estimator.js';

/** The gaps from which the search starts; the first is the prior's. */
const GAPS = [0.5, 0.2, 1.2];

/** Its parameters are c, ln Δ, and each B. Walls in one group share their B, as the two ends of folded data do. */
function approach(points: Point[], walls: number[][], level: number, size: number): Model {
  const falls = (gap: number, power: number) =>
    walls.map((group) =>
      Float64Array.from(points, ({ t }) =>
        group.reduce((total, wall) => {
          const exponent = -gap * Math.abs(t - wall);
          return total + (power ? exponent : 1) * Math.exp(exponent);
        }, 0),
      ),
    );
  const together = (shapes: Float64Array[], parameters: Float64Array, offset: number) =>
    shapes[0].map((_, k) => shapes.reduce((total, shape, j) => total + parameters[2 + j] * shape[k], offset));
  return {
    values: (parameters) => together(falls(Math.exp(parameters[1]), 0), parameters, parameters[0]),
    jacobian: (parameters) => [
      new Float64Array(points.length).fill(1),
      together(falls(Math.exp(parameters[1]), 1), parameters, 0),
      ...falls(Math.exp(parameters[1]), 0),
    ],
    priors: [
      { value: level, error: 5 * size },
      { value: Math.log(GAPS[0]), error: 1 },
      ...walls.map(() => ({ value: 0, error: 5 * size })),
    ],
  };
}

function averagedPlateau(all: Point[], walls: number[][], settings: AutoFitSettings, resampling: Resampling): Analysis {
  const usable = all.filter(({ t, y }) => resampling.isDefined(y) && !walls.flat().includes(t));
  const level = median(usable.map(({ y }) => y[0]));
  const size = Math.max(...usable.map(({ y }) => Math.abs(y[0])));
  const most = mostSlices(settings, resampling);
  const ranges = usable.map((_, k) =>
    walls.length > 1 ? usable.slice(k, usable.length - k) : usable.slice(k, k + most),
  );

  function fitOf(points: Point[], states: number): RangeFit {
    const common = { range: [points[0].t, points[points.length - 1].t] as TimeRange, states };
    if (states === 1) {
      const fit = fitPlateau(points, settings, resampling);
      return {
        ...common,
        fit,
        quantities: { value: observableFrom(fit.value, resampling) },
        priorChi2: 0,
        parameterCount: 1,
      };
    }
    const model = approach(points, walls, level, size);
    const data = weighted(points, settings, resampling);
    const best = GAPS.map((gap) =>
      minimise(problemOf(model, data), [level, Math.log(gap), ...walls.map(() => 0)], ROUGHLY),
    ).reduce((a, b) => (b.chi2 < a.chi2 ? b : a));
    const { parameters, fit, priorChi2 } = posteriorOf(model, data, best.parameters);
    const [value] = parameters;
    return {
      ...common,
      fit: { ...fit, value: sampledOn(value, resampling) },
      quantities: { value },
      priorChi2,
      parameterCount: parameters.length,
    };
  }
  const candidates = ranges
    .filter(({ length }) => length <= most)
    .flatMap((points) =>
      [1, 2].map(
        (states) => points.length > (states > 1 ? 3 + walls.length : 1) && attempt(() => fitOf(points, states)),
      ),
    )
    .filter((one): one is RangeFit => Boolean(one && resampling.isDefined(one.fit.value)));
  const { quantities, describe } = averageOverRanges(candidates, ['value'], settings, resampling);
  return {
    value: quantities.value,
    describe() {
      const { tables, ...rest } = describe();
      return { ...rest, tables: { ...tables, plateau: curveRows(all, resampling) }, warnings: [] };
    },
  };
}

/** On the points that `within` gives for a range, or averaged over ranges. */
export function plateauOrAverage(
  { points, walls, within }: { points: Point[]; walls: number[][]; within(range: TimeRange): Point[] },
  settings: AutoFitSettings,
  resampling: Resampling,
): Analysis {
  const { range } = settings;
  return range === 'auto'
    ? averagedPlateau(points, walls, settings, resampling)
    : plateauAnalysis(points, within(range), { ...settings, range }, resampling);
}
