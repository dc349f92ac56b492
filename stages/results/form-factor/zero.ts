/** f₊(0), from the kinematic points that lie at q² = 0. */
import type { Sampled } from '../../support/statistics/resampling.js';
import { momentumTransfer, moves, solveFormFactors } from './kinematics.js';
import type { KinematicPoint, Setting } from './point.js';
import type { Ratio } from './ratios.js';

/**
 * Shares of the heavier meson's m². A form factor's poles lie above m, so a q² of such a share moves it by less than
 * that. The first needs no remark, the second is near enough, and nothing beyond the third passes for a fluctuation.
 */
const [NEGLIGIBLE, SMALL, LARGE] = [0.002, 0.02, 0.1];

function isWithin(share: number, q2: Sampled, { masses, resampling }: Setting): boolean {
  const m2 = Math.max(masses.initial[0], masses.final[0]) ** 2;
  return Math.abs(q2[0]) <= Math.max(share * m2, Math.min(LARGE * m2, 3 * resampling.jackknifeError(q2)));
}

export const vanishes = (q2: Sampled, setting: Setting) => isWithin(NEGLIGIBLE, q2, setting);

/** By its energies, or by the dispersion relation from which the proposed twists come. */
function isAtZero({ q2, expected, momenta, atRest }: KinematicPoint, setting: Setting): boolean {
  if (setting.params.equalMasses) return momenta.initial.join() === momenta.final.join();
  return !atRest && [q2, momentumTransfer(expected, momenta)].some((one) => isWithin(SMALL, one, setting));
}

/** The points that give f₊(0): one with each meson moving alone, or else the one nearest to q² = 0, or none. */
export function pointsAtZero(points: KinematicPoint[], setting: Setting): KinematicPoint[] {
  const near = points.filter((point) => isAtZero(point, setting)).sort((a, b) => Math.abs(a.q2[0]) - Math.abs(b.q2[0]));
  const onlyInitial = near.find(({ momenta }) => moves(momenta.initial) && !moves(momenta.final));
  const onlyFinal = near.find(({ momenta }) => moves(momenta.final) && !moves(momenta.initial));
  return onlyInitial && onlyFinal ? [onlyInitial, onlyFinal] : near.slice(0, 1);
}

/** Two kinematics separate f₊ from f₋ by the temporal current alone. One needs the spatial currents too. */
export function formFactorsAtZero(points: KinematicPoint[], ratio: Ratio) {
  if (points.length > 1) return solveFormFactors(points.map((point) => ({ ...point[ratio].inTime, weight: 1 })));
  const { fZero, fMinus } = points[0][ratio].formFactors;
  // f₀(0) = f₊(0), and f₀ is the flatter of the two.
  return { fPlus: fZero, fMinus };
}
