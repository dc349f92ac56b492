/** Benchmarks of what is done to a whole propagator of twelve columns. Their cost does not depend on the numbers. */
import { contractBaryon } from '../../stages/correlators/baryon/index.js';
import { smearedSink } from '../../stages/correlators/sink.js';
import { unitField } from '../../stages/support/data/gauge-field.js';
import type { Propagator } from '../../stages/support/data/propagator.js';
import { volume } from '../../stages/support/lattice/geometry.js';
import type { Lattice } from '../../schemas/lattice.js';
import { contextOf, z2Noise, type BenchmarkLattice } from './lattice.js';
import type { Figure } from './timer.js';

const SMEARING = { width: 4, iterations: 50 };

/** Each column has its own memory, as in a run. */
export function propagatorOn(lattice: Lattice): Propagator[] {
  const midpoint = z2Noise(volume(lattice));
  return Array.from({ length: 12 }, () => ({ lattice, quark: midpoint.slice(), midpoint }));
}

export async function* smearing({ machine, lattice, quark, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  const field = unitField(lattice);
  const columns = propagatorOn(lattice);
  await smearedSink(machine, field, quark.twist, { ...SMEARING, iterations: 1 }, columns.slice(0, 1));
  const smear = () => smearedSink(machine, field, quark.twist, SMEARING, columns);
  yield { what: `${SMEARING.iterations} smearing steps of 12 columns`, ...(await time(machine.threads, smear)) };
}

export async function* baryon({ machine, lattice, time }: BenchmarkLattice): AsyncGenerator<Figure> {
  const contract = (columns: Propagator[]) =>
    contractBaryon.run(
      { origin: [0, 0, 0, 0], momentum: [0, 0, 0], channels: ['octet', 'decuplet'] },
      { twice: columns, once: columns },
      contextOf(machine),
    );
  // This compiles the kernel.
  await contract(propagatorOn([2, 2, 2, 2]));
  const columns = propagatorOn(lattice);
  yield { what: 'the octet and decuplet contractions', ...(await time(machine.threads, () => contract(columns))) };
}
