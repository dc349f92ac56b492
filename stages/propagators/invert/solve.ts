import { settledValue } from '../../../schemas/errors.js';
import type { FermionAction } from '../../../schemas/physics.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import { NoBuild } from '../../support/kernels/compiler.js';
import type { Device } from '../../support/kernels/device.js';
import { openDeflation, type Deflating } from '../deflate/deflation.js';
import { conjugateGradient, type Convergence, type Goal } from './conjugate-gradient.js';
import { coefficients } from './fifth-dimension.js';
import { openIterations } from './iteration.js';
import { openStencil } from './stencil.js';
import { Operator } from './operator.js';
import { quarkLinks, type QuarkBoundary } from './quark-links.js';
import { rightHandSide, type Spinors } from './right-hand-side.js';
import { siteOrderOf } from './site-order.js';
import { Solution } from './solution.js';
import type { SlicePair } from './temporal-gauge.js';

export interface Quark extends QuarkBoundary {
  action: FermionAction;
  mass: number;
}

export interface Solved extends Convergence {
  /** P₊ ψ_plus + P₋ ψ_minus, for any pairs of slices. It must be called before `Machine.run` ends. */
  project(...pairs: SlicePair[]): Float64Array[];
}

/** The slices of the quark field, and of the mid-point field. */
export const storedSlices = (ls: number): SlicePair[] => [
  [ls - 1, 0],
  [ls / 2 - 1, ls / 2],
];

/** The operator, in the temporal gauge. */
export const openOperator = async (device: Device, field: GaugeField, quark: Quark) =>
  new Operator(device, await openStencil(device, field, quark), quark.action, quark.mass);

/** Puts the systems D ψ = b on a device, one for each 4D source η. */
export async function openSystems(device: Device, field: GaugeField, quark: Quark, etas: Spinors[]) {
  const links = quarkLinks(field, quark, siteOrderOf(field.lattice).next);
  const operator = await openOperator(device, field, quark);
  const solutions: Solution[] = [];
  for (const eta of etas)
    solutions.push(await Solution.open(operator, rightHandSide(links, quark.action, eta), solutions[0]));
  return { operator, links, solutions, iterations: await openIterations(operator, solutions) };
}

/** Solves the domain-wall system for a batch of up to four sources. If one fails, the others are still solved. */
export async function solveBatch(
  device: Device,
  field: GaugeField,
  quark: Quark,
  systems: { eta: Spinors; goal: Goal }[],
  deflating?: Deflating,
): Promise<PromiseSettledResult<Solved>[]> {
  const etas = systems.map(({ eta }) => eta);
  const { operator, solutions, iterations } = await openSystems(device, field, quark, etas);
  const deflationFor = deflating && (await openDeflation(operator, deflating));
  const solves = solutions.map(async (solution, n) => {
    const { goal } = systems[n];
    const deflation = deflationFor?.(solution, goal.tolerance);
    const convergence = await conjugateGradient(operator, solution, iterations[n], goal, deflation);
    function project(...pairs: SlicePair[]) {
      // A batch shares the memory of the even sites, so they may hold another solution by now.
      if (solutions.length > 1) solution.solveEvenSites();
      return solution.project(pairs, 1 / coefficients(quark.action).a0);
    }
    return { ...convergence, project };
  });
  const settled = await Promise.allSettled(solves);
  // This error must reach `Machine.run`, which then repeats the work in WebAssembly.
  for (const one of settled) if (one.status === 'rejected' && one.reason instanceof NoBuild) throw one.reason;
  return settled;
}

/** Solves the domain-wall system, or throws a `Failure`. */
export const solve = async (device: Device, field: GaugeField, quark: Quark, eta: Spinors, goal: Goal) =>
  settledValue((await solveBatch(device, field, quark, [{ eta, goal }]))[0]);
