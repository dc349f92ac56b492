/** The twist that the result proposes for one meson, so that q² = 0 while the other meson rests. */
import type { Sampled } from '../../support/statistics/resampling.js';
import { latticeTwistForZero, speedSquared, twistForZero } from './kinematics.js';
import type { KinematicPoint, Setting } from './point.js';

type Role = 'initial' | 'final';

/** c² must be known this well to be a better guide to the next twist than an assumed dispersion relation is. */
const USEFUL_SPEED_ERROR = 0.15;

/** The c² of E² = m² + c² p², from the point nearest to the wanted momentum among those that measure it well. */
function measuredSpeed2(role: Role, wanted: number, points: KinematicPoint[], setting: Setting): Sampled | undefined {
  const { masses, resampling } = setting;
  const measured = points
    .map(({ mesons, momenta }) => ({
      speed2: speedSquared(mesons[role].value, masses[role], momenta[role]),
      distance: Math.abs(Math.hypot(...momenta[role]) - wanted),
    }))
    .filter(({ speed2 }) => speed2.every((x) => x > 0) && resampling.standardError(speed2) < USEFUL_SPEED_ERROR)
    .sort((a, b) => a.distance - b.distance);
  return measured[0]?.speed2;
}

export function proposedTwist(role: Role, points: KinematicPoint[], setting: Setting): Sampled {
  const { params, masses, resampling } = setting;
  const mass = masses[role];
  const resting = masses[role === 'initial' ? 'final' : 'initial'];
  const continuum = twistForZero(mass, resting, resampling.constant(1), params.L);
  // With this setting, q² itself is computed by the continuum relation.
  if (params.energies === 'dispersion') return continuum;

  // Imported correlators may come from an improved action, which need not follow the lattice relation.
  const assumed = params.imported ? continuum : latticeTwistForZero(mass, resting, params.L);
  const speed2 = measuredSpeed2(role, (2 * Math.PI * assumed[0]) / params.L, points, setting);
  return speed2 ? twistForZero(mass, resting, speed2, params.L) : assumed;
}
