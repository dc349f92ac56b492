import type { FermionAction } from '../../../schemas/physics.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import { conjugateGradient, type Convergence, type Goal } from './conjugate-gradient.js';
import { coefficients } from './fifth-dimension.js';
import { Operator } from './operator.js';
import { quarkLinks, type QuarkBoundary } from './quark-links.js';
import { rightHandSide, type Spinors } from './right-hand-side.js';
import { Solution } from './solution.js';

export interface Quark extends QuarkBoundary {
  action: FermionAction;
  mass: number;
}

export interface Solved extends Convergence {
  /** P₊ ψ_plus + P₋ ψ_minus, for any two slices. It works until the device is given back. */
  project(plus: number, minus: number): Float64Array;
}

/** Puts the system D ψ = b on a device, for the 4D source η. */
export async function openSystem(device: Device, field: GaugeField, quark: Quark, eta: Spinors) {
  const links = quarkLinks(field, quark);
  const operator = new Operator(device, field.lattice, links, quark.action, quark.mass);
  return { operator, solution: await Solution.open(operator, rightHandSide(links, quark.action, eta)) };
}

/** Solves the domain-wall system, or throws a `Failure`. */
export async function solve(
  device: Device,
  field: GaugeField,
  quark: Quark,
  eta: Spinors,
  goal: Goal,
): Promise<Solved> {
  const { operator, solution } = await openSystem(device, field, quark, eta);
  const convergence = await conjugateGradient(operator, solution, goal);
  return { ...convergence, project: (plus, minus) => solution.project(plus, minus, 1 / coefficients(quark.action).a0) };
}
