/** Whether a lattice suits the `--mpi` of a command. Grid only aborts where it does not, so this explains. */
import type { Lattice } from '../../../schemas/lattice.js';
import type { Node } from '../../plan/graph.js';
import { ranksOf, type HadronsCommand } from './command.js';

const RULE =
  "Grid needs each rank's extents to be even, and to be multiples of 4 in the directions that its vectors span " +
  '(z and t with AVX2, and also y with AVX-512 or a GPU)';

/** What a rank's extents must be multiples of, with the widest vectors and with AVX2. */
const MULTIPLES = [
  [2, 4, 4, 4],
  [2, 2, 4, 4],
];

/** Ranks for each direction that leave such multiples, with as many as possible in the last directions. */
function divide(extents: number[], ranks: number, multiples: number[]): number[] | undefined {
  const axis = extents.length - 1;
  if (axis < 0) return ranks === 1 ? [] : undefined;
  for (let count = Math.min(ranks, extents[axis]); count >= 1; count--) {
    if (ranks % count !== 0 || extents[axis] % (count * multiples[axis]) !== 0) continue;
    const others = divide(extents.slice(0, axis), ranks / count, multiples);
    if (others) return [...others, count];
  }
  return undefined;
}

/** Advice that names another `--mpi` with the same number of ranks, if one suits the lattice. */
function advice(lattice: Lattice, command: HadronsCommand): string {
  const better = MULTIPLES.map((multiples) => divide(lattice, ranksOf(command), multiples)).find(Boolean);
  if (better && String(better) !== String(command.mpi)) return `try --mpi ${better.join('.')}`;
  return ranksOf(command) > 1 ? 'use another number of ranks' : "use zedtwo's own solver for this lattice";
}

/** Why no build of Grid could divide the lattice of one of these nodes as the command asks. Undefined if one could. */
export function layoutRefusal(nodes: Node[], command: HadronsCommand | undefined): string | undefined {
  const mpi = command?.mpi;
  if (!mpi) return undefined;
  for (const lattice of new Set(nodes.flatMap(({ delegated }) => (delegated ? [delegated.lattice] : [])))) {
    const axis = mpi.findIndex((count, mu) => lattice[mu] % count !== 0);
    if (axis < 0) continue;
    const cause = `${mpi[axis]} ranks cannot share the ${lattice[axis]} sites along ${'xyzt'[axis]}`;
    return `the lattice ${lattice.join('×')} does not suit --mpi ${mpi.join('.')}: ${cause}; ${advice(lattice, command)}`;
  }
  return undefined;
}

/** For a launch in which Grid has refused the extents of a rank. */
export function explainLayout(lattice: Lattice, command: HadronsCommand): string {
  const { mpi = [1, 1, 1, 1] } = command;
  const local = lattice.map((extent, mu) => extent / mpi[mu]).join('×');
  const cause = `the lattice ${lattice.join('×')} does not suit --mpi ${mpi.join('.')}, which leaves a rank ${local}`;
  return `${cause}. ${RULE}; ${advice(lattice, command)}`;
}
