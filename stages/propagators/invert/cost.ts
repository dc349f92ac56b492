import type { Lattice } from '../../../schemas/lattice.js';
import type { FermionAction } from '../../../schemas/physics.js';
import { volume } from '../../support/lattice/geometry.js';

/** The narrowest vectors that need no more instructions than the widest. */
export function vectorsFor(ls: number, widest: number): { width: number; padded: number } {
  const count = (width: number) => Math.ceil(ls / width);
  const width = [4, 8, 16].find((narrower) => count(narrower) === count(widest)) ?? widest;
  return { width, padded: width * count(width) };
}

/** Rough seconds on one core, bytes resident and bytes stored, for one inversion. */
export function inversionCost(lattice: Lattice, action: FermionAction, mass: number, tolerance: number) {
  const sites = volume(lattice);
  const { width, padded } = vectorsFor(action.ls, 16);
  // A small box keeps the lowest mode up, as a mass does.
  const gap = Math.hypot(Math.abs(mass) + 0.005, 0.5 / Math.min(...lattice));
  const iterations = (Math.log(1 / tolerance) * 0.85) / gap;
  return {
    seconds: 5e-7 * sites * (padded / width) * iterations,
    memory: 1.5e8 + sites * (3200 + (action.c ? 650 : 435) * padded),
    disk: 384 * sites,
  };
}
