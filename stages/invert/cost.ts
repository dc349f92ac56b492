import type { Lattice } from '../../schemas/lattice.js';
import type { FermionAction } from '../../schemas/physics.js';
import { volume } from '../lattice/geometry.js';

/** Rough seconds on one core, bytes resident and bytes stored, for one inversion. */
export function inversionCost(lattice: Lattice, action: FermionAction, mass: number, tolerance: number) {
  const sites = volume(lattice);
  const iterations = (Math.log(1 / tolerance) * 0.9) / (Math.abs(mass) + 0.005);
  return {
    seconds: 3e-8 * sites * action.ls * iterations,
    memory: 1.5e8 + sites * (3200 + 600 * action.ls),
    disk: 384 * sites,
  };
}
