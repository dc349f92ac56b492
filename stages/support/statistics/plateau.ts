import { residualFluctuations } from './goodness.js';
import { dot, type Resampling } from './resampling.js';
import { fitWeights, type Fit, type Point, type Weighting } from './weights.js';

/** The weighted fit of a constant. */
export function fitPlateau(points: Point[], weighting: Weighting, resampling: Resampling): Fit {
  const varies = points.some(({ y }) => !resampling.isExact(y));
  const { on, exact } = fitWeights(points, varies ? weighting : { correlated: false }, resampling);
  const scale = Math.max(...points.map(({ y }) => Math.abs(y[0]))) || 1;
  const value = points[0].y.map((_, k) => {
    const whiten = on(k);
    const flat = whiten(points.map(() => scale));
    return (scale * dot(flat, whiten(points.map(({ y }) => y[k])))) / dot(flat, flat);
  });
  const residuals = on(0)(points.map(({ y }) => y[0] - value[0]));
  return {
    value,
    chi2: exact ? 0 : dot(residuals, residuals),
    slices: points.length,
    dof: points.length - 1,
    exact,
    residualFluctuations: () => residualFluctuations(points, on(0), [points.map(() => scale)], resampling),
  };
}
