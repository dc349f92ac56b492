import { dot, type Resampling } from './resampling.js';
import { fitWeights, type Fit, type Point } from './weights.js';

/** The weighted fit of a constant. */
export function fitPlateau(points: Point[], correlated: boolean, resampling: Resampling): Fit {
  const varies = points.some(({ y }) => !resampling.isExact(y));
  const { whiten, exact } = fitWeights(points, correlated && varies, resampling);
  const scale = Math.max(...points.map(({ y }) => Math.abs(y[0]))) || 1;
  const flat = whiten(points.map(() => scale));
  const value = points[0].y.map((_, k) => (scale * dot(flat, whiten(points.map(({ y }) => y[k])))) / dot(flat, flat));
  const residuals = whiten(points.map(({ y }) => y[0] - value[0]));
  return { value, chi2: exact ? 0 : dot(residuals, residuals), slices: points.length, dof: points.length - 1, exact };
}
