/** Resampled functions of time, and the tables that show them. */
import { Failure } from '../../../schemas/errors.js';
import type { Binned } from '../data/binned.js';
import type { Row } from '../data/result.js';
import { observableFrom } from '../observable/observable.js';
import { fitPlateau } from '../statistics/plateau.js';
import { combine, type Resampling, type Sampled } from '../statistics/resampling.js';
import type { Fit, Point } from '../statistics/weights.js';
import { attempt, fitOn, type Description, type TimeRange, type FitSettings } from './estimator.js';

/** Indexed by t. */
export type Curve = Sampled[];

export type ComplexPart = 'real' | 'imaginary';

/** One time slice of one channel, on each configuration. */
export const sliceOf = (data: Binned, channel: number, part: ComplexPart, t: number) =>
  new Float64Array(data.values.length / (2 * data.channels.length * data.T)).map(
    (_, row) => data.values[2 * ((row * data.channels.length + channel) * data.T + t) + (part === 'real' ? 0 : 1)],
  );

export const curveOf = (data: Binned, channel: number, part: ComplexPart, resampling: Resampling): Curve =>
  Array.from({ length: data.T }, (_, t) => resampling.mean(sliceOf(data, channel, part, t)));

/** Applies a formula to each time slice and sample. */
export const combineCurves = (formula: (...values: number[]) => number, ...curves: Curve[]): Curve =>
  curves[0].map((_, t) => combine(formula, ...curves.map((curve) => curve[t])));

export const slicesIn = ([first, last]: TimeRange) => Array.from({ length: last - first + 1 }, (_, k) => first + k);

export const outsideData = (t: number, T: number) =>
  t < T ? undefined : `${t} is outside the data, whose time slices are 0 to ${T - 1}`;

export function pointsIn(curve: Curve, range: TimeRange): Point[] {
  const problem = outsideData(range[1], curve.length);
  if (problem) throw new Failure(problem);
  return slicesIn(range).map((t) => ({ t, y: curve[t] }));
}

/** Rows of t, value and error, for the slices that have them. */
export const curveRows = (points: Point[], resampling: Resampling): Row[] =>
  points
    .filter(({ y }) => resampling.isDefined(y))
    .map(({ t, y }) => ({ t, value: y[0], error: resampling.standardError(y) }));

/** The fit from each start up to the same end, and a warning if a slightly later start moves it. */
export function stability(
  points: Point[],
  fitted: Point[],
  fit: (points: Point[]) => Fit,
  resampling: Resampling,
): { rows: Row[]; warnings: string[] } {
  const start = fitted[0].t;
  const end = fitted[fitted.length - 1].t;
  const usable = points.filter(({ t }) => t <= end).map(({ t, y }) => ({ t, y: resampling.withoutBootstrap(y) }));
  const fits = usable.slice(0, -1).flatMap(({ t }, k) => {
    const found = attempt(() => fit(usable.slice(k)));
    return found ? [{ start: t, ...found, error: resampling.standardError(found.value) }] : [];
  });
  const chosen = fits.find((one) => one.start === start);
  // The fits share their data, so the shift is judged by its own error, and must also matter beside the result's.
  const moved = fits.find((later) => {
    if (resampling.method === 'propagated') return false;
    if (!chosen || chosen.exact || later.start <= start || later.start > start + 3) return false;
    const shift = combine((a, b) => a - b, later.value, chosen.value);
    return Math.abs(shift[0]) > Math.max(chosen.error, 3 * resampling.standardError(shift));
  });
  const errors = moved && chosen && (Math.abs(moved.value[0] - chosen.value[0]) / chosen.error).toFixed(1);
  return {
    rows: fits.map(({ start, value, error, chi2, dof }) => ({ start, value: value[0], error, chi2, dof })),
    warnings: moved ? [`the fit moves by ${errors} errors if it starts at t = ${moved.start}; start later`] : [],
  };
}

/** A constant fitted to `fitted`, described with the whole curve `points` around it. */
export function plateauAnalysis(points: Point[], fitted: Point[], settings: FitSettings, resampling: Resampling) {
  const fitTo = (some: Point[]) => fitPlateau(some, settings, resampling);
  const fit = fitTo(fitted);
  const describe = (): Description => {
    const { rows, warnings } = stability(points, fitted, fitTo, resampling);
    const tables = { plateau: curveRows(points, resampling), stability: rows };
    return { fit: fitOn(fit, settings), tables, warnings };
  };
  return { value: observableFrom(fit.value, resampling), describe };
}
