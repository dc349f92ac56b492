/**
 * A fit with priors, and its errors. With the weighted Jacobian J and the priors' inverse variances P, the parameters
 * have the covariance Σ = (Jᵀ J + P)⁻¹. A change δ of the weighted data moves them by Σ Jᵀ δ, and a change of one prior
 * by its width moves them by a column of Σ √P. For a correlated fit, all these together give Σ again.
 */
import { Failure } from '../../../schemas/errors.js';
import { observableFrom, type IndependentSource, type Observable } from '../observable/observable.js';
import { square } from '../powers.js';
import { covarianceAt, minimise, type Prior, type LeastSquares } from './least-squares.js';
import { dot, jackknifeFluctuations, sum, type Resampling } from './resampling.js';
import { fitWeights, type Fit, type Point, type Weighting, type Weights } from './weights.js';

export interface Model {
  /** At each point. */
  values(parameters: Float64Array): Float64Array;
  /** For each parameter, the derivative of the values. */
  jacobian(parameters: Float64Array): Float64Array[];
  priors: Prior[];
}

export interface Weighted {
  points: Point[];
  weights: Weights;
  resampling: Resampling;
}

/** A fit has converged when it is within this many errors of its minimum. */
const CONVERGED = 1e-4;
/** The same for a bootstrap sample, and for a start that is only being tried. */
export const ROUGHLY = 1e-2;

export function weighted(points: Point[], weighting: Weighting, resampling: Resampling): Weighted {
  const weights = fitWeights(points, weighting, resampling);
  if (weights.exact)
    throw new Failure(
      'the data are the same in every bin, so they cannot be weighed against priors; fit one state on a given range',
    );
  return { points, weights, resampling };
}

/** On one sample; 0 is the whole ensemble. */
export function problemOf(model: Model, { points, weights }: Weighted, sample = 0): LeastSquares {
  const whiten = weights.on(sample);
  const data = Float64Array.from(points, ({ y }) => y[sample]);
  return {
    residuals(parameters) {
      const values = model.values(parameters);
      for (let k = 0; k < values.length; k++) values[k] -= data[k];
      return whiten(values);
    },
    jacobian: (parameters) => model.jacobian(parameters).map((column) => whiten(column)),
    priors: model.priors,
  };
}

const times = (matrix: Float64Array[], vector: ArrayLike<number>) =>
  Float64Array.from(matrix, (row) => dot(row, vector));

/** The Gauss–Newton step from `at`. */
function stepFrom(problem: LeastSquares, at: Float64Array, priors: Prior[]): Float64Array {
  const linear = covarianceAt(problem, at);
  if (!linear) return at.map(() => NaN);
  const slope = times(linear.jacobian, problem.residuals(at));
  return times(
    linear.covariance,
    slope.map((x, k) => -x - (at[k] - priors[k].value) / square(priors[k].error)),
  );
}

/**
 * A bin pulls the weights its own way, and so looks closer to the fit than new data would. Its residual's share h of
 * the covariance says by how much (Sherman and Morrison). Without an svdCut, Hotelling's T² allows for this.
 */
function outOfSample(residual: Float64Array): Float64Array {
  const scale = 1 / Math.sqrt(Math.max(1e-3, 1 - dot(residual, residual)));
  return residual.map((x) => x * scale);
}

export interface Posterior {
  parameters: Observable[];
  /** Its χ² is that of the data alone, and its `dof` leaves out the parameters that the priors fix. */
  fit: Omit<Fit, 'value'>;
  priorChi2: number;
}

/** With `refit`, bootstrap samples are minimised anew. All others follow the data to first order. */
export function posteriorOf(model: Model, data: Weighted, start: Float64Array, refit = false): Posterior {
  const { points, weights, resampling } = data;
  const whole = problemOf(model, data);
  const { parameters: best, chi2, converged } = minimise(whole, start, CONVERGED);
  const linear = converged && covarianceAt(whole, best);
  if (!linear) throw new Failure('the fit does not converge; take fewer states, another range or narrower priors');
  const { jacobian, covariance } = linear;
  const whiten = weights.on(0);
  const response = (change: Float64Array) => times(covariance, times(jacobian, change));
  const remaining = stepFrom(whole, best, model.priors);

  const samples = Array.from(points[0].y, (_, sample) => {
    if (sample === 0) return best;
    if (refit && resampling.isBootstrapSample(sample)) {
      const found = minimise(problemOf(model, data, sample), best, ROUGHLY);
      return found.converged ? found.parameters : best.map(() => NaN);
    }
    if (weights.resampled && (sample <= resampling.bins || resampling.isBootstrapSample(sample)))
      return stepFrom(problemOf(model, data, sample), best, model.priors).map((x, k) => best[k] + x - remaining[k]);
    return response(whiten(Float64Array.from(points, ({ y }) => y[sample] - y[0]))).map((x, k) => best[k] + x);
  });
  const byCut = weights.added.map((mode) => response(whiten(Float64Array.from(mode))));
  const priors: IndependentSource = { cause: 'priors' };
  const svdCut: IndependentSource = { cause: 'svdCut' };
  const parameters = covariance.map((row, k) => {
    const sampled = Float64Array.from(samples, (sample) => sample[k]);
    const parameter = observableFrom(sampled, resampling);
    parameter.shifts.set(
      priors,
      row.map((x, j) => x / model.priors[j].error),
    );
    if (byCut.length > 0)
      parameter.shifts.set(
        svdCut,
        Float64Array.from(byCut, (shift) => shift[k]),
      );
    return parameter;
  });

  function residualFluctuations() {
    const fluctuations = points.map(({ y }) => jackknifeFluctuations(resampling.jackknife(y)));
    const byBin = Array.from(fluctuations[0], (_, bin) => {
      const rest = whiten(Float64Array.from(fluctuations, (slice) => slice[bin]));
      response(rest).forEach((moved, j) => {
        for (let k = 0; k < rest.length; k++) rest[k] -= moved * jacobian[j][k];
      });
      return byCut.length > 0 ? outOfSample(rest) : rest;
    });
    return fluctuations.map((slice, k) => slice.map((_, bin) => byBin[bin][k]));
  }
  const residuals = whole.residuals(best);
  const ofData = dot(residuals, residuals);
  const fixedByData = sum(covariance.map((row, k) => 1 - row[k] / square(model.priors[k].error)));
  const slices = points.length;
  const cutModes = byCut.length;
  const fit = {
    chi2: ofData,
    slices,
    dof: Math.round(slices - fixedByData),
    cutModes,
    exact: false,
    residualFluctuations,
  };
  return { parameters, fit, priorChi2: chi2 - ofData };
}
