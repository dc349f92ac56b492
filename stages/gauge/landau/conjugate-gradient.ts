/** Finds the transformation to Landau gauge by Fourier-accelerated conjugate gradients (Hudspith, arXiv:1405.5812). */
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import { volume } from '../../support/lattice/geometry.js';
import { MARGIN, notConverged, type Goal } from '../fixing.js';
import { openFunctional, type Functional } from './functional.js';

/** A line search ends when the slope has fallen to this fraction of its first value. */
const FLAT = 0.1;
const MOST_TRIALS = 8;
/** Until the maximum is bracketed, each trial goes at most this many times as far as the one before. */
const MOST_GROWTH = 3;

/**
 * Moves to the maximum along the direction, and returns the distance to it. It looks for the zero of the slope by secants,
 * since changes of F itself are lost in rounding long before θ is small.
 */
function searchLine(functional: Functional, firstTrial: number): number {
  const firstSlope = functional.gradientTimes('direction');
  let rising = { at: 0, slope: firstSlope };
  let falling: typeof rising | undefined;
  let position = 0;
  let next = firstTrial;
  for (let trial = 0; trial < MOST_TRIALS; trial++) {
    functional.move(next - position);
    position = next;
    const here = { at: position, slope: functional.gradientTimes('direction') };
    const other = here.slope > 0 ? (falling ?? rising) : rising;
    const zero = here.at + (here.slope * (here.at - other.at)) / (other.slope - here.slope);
    if (here.slope > 0) rising = here;
    else falling = here;
    const isWithinReach = falling !== undefined || (zero > position && zero < MOST_GROWTH * position);
    next = isWithinReach ? zero : MOST_GROWTH * position;
    if (Math.abs(here.slope) <= FLAT * firstSlope) break;
  }
  return next;
}

export const landauFailure = (theta: number, iterations: number, tolerance: number) =>
  notConverged('Landau', theta, `after ${iterations} iterations`, tolerance);

/** g(x) at every site, and the iterations that it took. */
export async function findTransformation(
  device: Device,
  field: GaugeField,
  { tolerance, maxIterations }: Goal,
  progress: (fraction: number) => void,
): Promise<{ g: Float64Array; iterations: number }> {
  const functional = await openFunctional(device, field);
  let step = 1;
  let lastNorm = Infinity;
  let leastTheta = 1;
  for (let iterations = 0; ; iterations++) {
    const theta = functional.gradientTimes('gradient') / (3 * volume(field.lattice));
    if (theta < MARGIN * tolerance) return { g: functional.transformation(), iterations };
    if (iterations >= maxIterations || Number.isNaN(theta)) throw landauFailure(theta, iterations, tolerance);
    leastTheta = Math.min(leastTheta, theta);
    progress(Math.min(1, Math.log(leastTheta) / Math.log(tolerance)));

    // Polak and Ribière's β. The search starts afresh if β is negative, or if the new direction would lead downhill.
    const withLast = functional.gradientTimes('preconditioned');
    functional.precondition();
    const norm = functional.gradientTimes('preconditioned');
    const beta = (norm - withLast) / lastNorm;
    const isUphill = norm + beta * functional.gradientTimes('direction') > 0;
    functional.turn(beta > 0 && isUphill ? beta : 0);
    lastNorm = norm;
    step = searchLine(functional, step);
  }
}
