/** f₊(0): from the kinematic points that lie at q² = 0, or interpolated between all of them. */
import { square } from '../../support/powers.js';
import type { Sampled } from '../../support/statistics/resampling.js';
import { interpolate, type Interpolation } from './interpolate.js';
import { bothOf, latticeDispersion, momentumTransfer, solveFormFactors } from './kinematics.js';
import type { KinematicPoint, Setting } from './point.js';
import type { Ratio } from './ratios.js';

/**
 * Shares of the heavier meson's m². A form factor's poles lie above m, so a q² of such a share moves it by less than
 * that. The first needs no remark, the second is near enough, and nothing beyond the third passes for a fluctuation.
 */
const NEGLIGIBLE = 0.002;
const SMALL = 0.02;
const LARGE = 0.1;

function isWithin(share: number, q2: Sampled, { masses, resampling }: Setting, errors = 3): boolean {
  const m2 = square(Math.max(masses.initial[0], masses.final[0]));
  return Math.abs(q2[0]) <= Math.max(share * m2, Math.min(LARGE * m2, errors * resampling.standardError(q2)));
}

/** Where q² is large enough to matter, two errors are too many to pass without a remark. */
export const vanishes = ({ q2 }: KinematicPoint, setting: Setting) =>
  isWithin(NEGLIGIBLE, q2, setting) && isWithin(SMALL, q2, setting, 2);

/** By its energies, or by either dispersion relation from which a proposed twist may come. */
function isAtZero({ q2, expected, momenta, atRest }: KinematicPoint, setting: Setting): boolean {
  if (setting.params.equalMasses) return momenta.initial.join() === momenta.final.join();
  const onLattice = bothOf((role) => latticeDispersion(setting.masses[role], momenta[role]));
  const estimates = [q2, momentumTransfer(expected, momenta), momentumTransfer(onLattice, momenta)];
  return !atRest && estimates.some((one) => isWithin(SMALL, one, setting));
}

export const pointsAtZero = (points: KinematicPoint[], setting: Setting) =>
  points.filter((point) => isAtZero(point, setting));

/** Every current of every point, by weighted least squares. */
export function formFactorsAtZero(points: KinematicPoint[], ratio: Ratio, { params }: Setting) {
  if (points.length > 1 && !params.equalMasses)
    return solveFormFactors(points.flatMap((point) => point[ratio].equations));
  const { fZero, fMinus } = points[0][ratio].formFactors;
  // f₀(0) = f₊(0), and f₀ is the flatter of the two.
  return { fPlus: fZero, fMinus };
}

export const scalarPoints = (points: KinematicPoint[], ratio: Ratio) =>
  points.map((point) => ({ q2: point.q2, fZero: point[ratio].formFactors.fZero }));

export const interpolated = (model: Interpolation, points: KinematicPoint[], ratio: Ratio, { resampling }: Setting) =>
  interpolate(model, scalarPoints(points, ratio), resampling);
