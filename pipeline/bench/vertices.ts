/** The vertices of one pair of momenta, beside the solves that they need. */
import { contractVertices } from '../../stages/correlators/vertices/index.js';
import { solve } from '../../stages/propagators/invert/solve.js';
import { volumeSource } from '../../stages/propagators/volume.js';
import { columnOf } from '../../stages/support/data/source-field.js';
import type { FourMomentum } from '../../schemas/measurements/vertices.js';
import { contextOf, GOAL, type BenchmarkLattice } from './lattice.js';
import { propagatorOn } from './propagator.js';
import { secondsFor, type Figure } from './timer.js';

const incomingWave: FourMomentum = [1, 1, 0, 0];
const outgoingWave: FourMomentum = [0, 1, 1, 0];
const SOLVES = 24;

/** One solve stands for all, and is timed once. The cost of the contraction does not depend on the numbers. */
export async function* vertices({ machine, lattice, quark, field, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  const context = contextOf(machine);
  const links = await field();
  const eta = columnOf(await volumeSource.run({ lattice, wave: incomingWave }, {}, context), 0);
  const solveTo = (tolerance: number) =>
    machine.run((device) => solve(device, links, { ...quark, boundary: 'periodic' }, eta, { ...GOAL, tolerance }));
  await solveTo(0.1); // This compiles the kernels.
  const solving = await secondsFor(() => solveTo(GOAL.tolerance));
  yield { what: 'a solve on a volume source', seconds: solving };

  const inputsOn = (extents: typeof lattice) => ({ incoming: propagatorOn(extents), outgoing: propagatorOn(extents) });
  const contract = (inputs: ReturnType<typeof inputsOn>) =>
    contractVertices.run({ incomingWave, outgoingWave }, inputs, context);
  await contract(inputsOn([2, 2, 2, 2])); // This compiles the kernel.
  const inputs = inputsOn(lattice);
  const timing = await time(machine.threads, () => contract(inputs));
  const percent = ((100 * timing.seconds) / (SOLVES * solving)).toFixed(1);
  yield { what: `the vertices of a pair of momenta (${percent}% of ${SOLVES} such solves)`, ...timing };
}
