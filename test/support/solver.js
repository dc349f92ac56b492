/** Seeded fields, and solves that give the whole 5D solution. */
import { settledValue } from '../../dist/schemas/errors.js';
import { solveBatch } from '../../dist/stages/propagators/invert/solve.js';
import { volume } from '../../dist/stages/support/lattice/geometry.js';
import { deriveKey, RandomStream } from '../../dist/stages/support/lattice/random.js';
import { reunitarise } from '../../dist/stages/support/lattice/su3.js';

export function noise(length, ...seed) {
  const random = new RandomStream(deriveKey(...seed));
  return Float64Array.from({ length }, () => 2 * random.uniform() - 1);
}

/** SU(3) matrices that scatter about 1, the more widely the larger `roughness` is. */
export function noisyMatrices(count, roughness, seed) {
  const matrices = noise(18 * count, 'matrices', seed).map((x, n) => roughness * x + Number((n % 18) % 8 === 0));
  for (let at = 0; at < matrices.length; at += 18) reunitarise(matrices, at);
  return matrices;
}

export const noisyField = (lattice, seed = 1) => ({ lattice, links: noisyMatrices(4 * volume(lattice), 0.35, seed) });

export const quarkWith = ({ mass = 0.1, twist = [0, 0, 0], boundary = 'antiperiodic', ...action } = {}) => ({
  action: { ls: 4, m5: 1.8, b: 1, c: 0, ...action },
  ...{ mass, twist, boundary },
});

/** Each task is a source and its goal. */
export const solveAllOn = (machine, field, quark, tasks) =>
  machine.run(async (device) => {
    const full = tasks.map(([values, goal]) => ({
      eta: { firstSite: 0, values },
      goal: { tolerance: 1e-10, maxIterations: 5000, ...goal },
    }));
    const { ls } = quark.action;
    return (await solveBatch(device, field, quark, full)).map((settled) => {
      if (settled.status === 'rejected') return settled;
      const { project, ...convergence } = settled.value;
      const [physical, ...psi] = project([ls - 1, 0], ...Array.from({ length: ls }, (_, s) => [s, s]));
      return { ...settled, value: { ...convergence, quark: physical, psi } };
    });
  });

export const solveOn = async (machine, field, quark, eta, goal) =>
  settledValue((await solveAllOn(machine, field, quark, [[eta, goal]]))[0]);
