/** Low modes, and solves that use them. */
import { findCoarseInverse } from '../../dist/stages/propagators/deflate/coarse.js';
import { eigensolve } from '../../dist/stages/propagators/deflate/eigensolve.js';
import { solveBatch } from '../../dist/stages/propagators/invert/solve.js';

export const modesOn = (machine, field, quark, vectors, mostApplications = 1e5) =>
  machine.run((device) => eigensolve(device, field, quark, { vectors, mostApplications, progress() {} }));

/** The `modes` of another mass, made ready for this quark. */
export async function sharedOn(machine, field, quark, modes, modesMass) {
  const sharing = { modes, modesMass, progress() {} };
  return { ...modes, coarse: await machine.run((device) => findCoarseInverse(device, field, quark, sharing)) };
}

/** For each source, its convergence and the whole 5D solution. */
export const deflatedOn = (machine, field, quark, modes, ...etas) =>
  machine.run(async (device) => {
    const goal = { tolerance: 1e-10, maxIterations: 5000 };
    const tasks = etas.map((values) => ({ eta: { firstSite: 0, values }, goal }));
    const slices = Array.from({ length: quark.action.ls }, (_, s) => [s, s]);
    return (await solveBatch(device, field, quark, tasks, modes && { modes, coarse: modes.coarse })).map(
      ({ value, reason }) => {
        if (reason) throw reason;
        return { iterations: value.iterations, psi: value.project(...slices) };
      },
    );
  });

export const eigenvaluesOf = ({ projected, count }) =>
  Float64Array.from({ length: count }, (_, n) => projected[2 * n * (count + 1)]).sort();
