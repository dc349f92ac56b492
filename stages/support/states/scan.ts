/** How a particle's energies move with the first slice and with the number of states, in its two-point functions alone. */
import { attempt } from '../analysis/estimator.js';
import type { Row } from '../data/result.js';
import { plottedError } from '../observable/covariance.js';
import { sampledOn } from '../observable/observable.js';
import { combine, type Resampling } from '../statistics/resampling.js';
import type { Weighting } from '../statistics/weights.js';
import { settle, weightedData, type FitSequence, type Settled } from './fit.js';
import type { Correlator } from './model.js';
import { withOneMoreState, type StateFit } from './search.js';

/** The first slice is moved by these. */
const MOVES = [-3, -2, -1, 0, 1, 2, 3, 4, 6, 8];
/** The energies that are listed: the ground state's, and those next above it. */
const LEVELS = 3;

function movedBy(move: number, correlator: Correlator, resampling: Resampling): Correlator {
  const { points, fitted } = correlator;
  const within = points.filter(({ t }) => t >= fitted[0].t + move && t <= fitted[fitted.length - 1].t);
  return { ...correlator, fitted: within.map(({ t, y }) => ({ t, y: resampling.withoutBootstrap(y) })) };
}

export function scanStates({ search, fits }: FitSequence, { correlated, svdCut }: Weighting, resampling: Resampling) {
  const top = fits[fits.length - 1];
  const { name, states } = top.particle;
  const first = Math.min(...search.correlators.map(({ fitted }) => fitted[0].t));
  const startOf = ({ correlators }: Settled) => Math.min(...correlators.map(({ fitted }) => fitted[0].t));
  const fitsFrom = (move: number, some: StateFit[]) => {
    const correlators = search.correlators.map((one) => movedBy(move, one, resampling));
    const possible = correlators.every(({ fitted }) => fitted.length > 2) || move === 0;
    const data = possible && attempt(() => weightedData(correlators, { correlated, svdCut }, resampling));
    const fits = some.map(
      (fit) => data && attempt(() => settle([fit.particle], { ...search, correlators, data }, fit)),
    );
    return fits.filter((fit): fit is Settled => Boolean(fit && startOf(fit) === first + move));
  };
  const energyOf = (fit: Settled, n = 0) => fit.energy({ particle: name, oscillating: false, n });
  const rowsOf = (fit: Settled): Row[] =>
    Array.from({ length: Math.min(LEVELS, fit.particles[0].states) }, (_, level) => {
      const energy = energyOf(fit, level);
      const where = { start: startOf(fit), states: fit.particles[0].states, level };
      return {
        ...where,
        value: energy.value,
        error: plottedError(energy),
        chi2: fit.fit.chi2,
        dof: fit.fit.dof,
      };
    });

  const byStart = MOVES.flatMap((move) => fitsFrom(move, [top]));
  const fullest = fits.filter((fit, k) => fit.particle.states !== fits[k + 1]?.particle.states);
  const byStates = fitsFrom(0, [...fullest, withOneMoreState(top, false, search)]);

  // The fits share their data and priors, so a shift is judged by its own error, and must also matter beside the result's.
  const chosen = byStart.find((fit) => startOf(fit) === first);
  const shifts = byStart.flatMap((later) => {
    if (!chosen || resampling.method === 'propagated' || startOf(later) <= first || startOf(later) > first + 3)
      return [];
    const there = energyOf(later);
    const here = energyOf(chosen);
    const shift = combine((a, b) => a - b, sampledOn(there, resampling), sampledOn(here, resampling));
    const error = plottedError(here);
    const laterError = plottedError(there);
    const noise = Math.max(
      resampling.standardError(shift),
      Math.sqrt(Math.max(0, laterError * laterError - error * error)),
    );
    const size = Math.abs(shift[0]);
    return size > Math.max(error, 3 * noise) ? [{ errors: size / error, start: startOf(later) }] : [];
  });
  return {
    byStart: byStart.flatMap(rowsOf),
    byStates: byStates.flatMap(rowsOf),
    warnings: shifts
      .slice(0, 1)
      .map(
        ({ errors, start }) =>
          `the fit${name && ` of ${name}`} moves by ${errors.toFixed(1)} errors if it starts at t = ${start}; start later, or take more than ${states} states`,
      ),
  };
}
