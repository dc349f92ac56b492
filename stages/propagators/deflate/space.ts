/**
 * The space that the eigensolver works in. The solver iterates on T = W M† L M, which is self-adjoint in the product
 * ⟨u, v⟩ = u† W⁻¹ v. There is one working vector w, in single precision, beside a basis in 16 bits.
 */
import type { FermionAction } from '../../../schemas/physics.js';
import { RandomStream, type Key } from '../../support/lattice/random.js';
import { EVEN, ODD } from '../invert/checkerboard.js';
import { fifthTable } from '../invert/fifth-dimension.js';
import { COMPONENTS } from '../invert/kernels/storage.js';
import type { Operator } from '../invert/operator.js';
import { inverseOf, rootOf, weightsOf, type Weight } from '../invert/weights.js';
import { filterKernels } from './kernels/filter.js';

/** A polynomial, by its recurrence p_{n+1} = (a T + b) p_n + c p_{n−1} from p_0 = 1. The first c must be 0. */
export type Recurrence = { a: number; b: number; c: number }[];

/** T itself. */
export const LINEAR: Recurrence = [{ a: 1, b: 0, c: 0 }];

export type Space = Awaited<ReturnType<typeof openSpace>>;

/** `key` seeds the noise of `randomise`. */
export async function openSpace(operator: Operator, action: FermionAction, key: Key = [0, 0]) {
  const { device, board } = operator;
  const { ls, padded, mobius } = operator.shape;
  const kernels = await device.load(filterKernels(operator.shape));
  const w = operator.field('single');
  const dual = operator.field('single');
  const u = operator.field('half');
  const out = operator.field('half');
  let [current, previous] = [0, 1].map(() => {
    const field = operator.field('half');
    return { field, withB: mobius ? operator.field('half') : field };
  });
  const { W, L } = weightsOf(action);
  /** A table with which kernels apply another matrix in place of W. */
  const tableWith = (weight: Weight) => device.table(fifthTable(action, 0, { W: weight, L }, operator.shape), 'f32');
  const [inverse, root] = [inverseOf(W), rootOf(W)].map(tableWith);
  let applications = 0;

  return {
    w,
    /** W⁻¹ w, as of the last call of `norm`. */
    dual,
    dimension: COMPONENTS * ls * board.sites,
    /** How many times T has been applied. Each time costs as much as an iteration of a solve. */
    applications: () => applications,
    /** Returns √⟨w, w⟩, and sets `dual`. */
    norm(): number {
      operator.apply(kernels.weigh, 'half', ODD, { w, out: dual, table: inverse });
      return Math.sqrt(operator.sum('half'));
    },
    /** w ← p(T) w. With `left`, the M† in T is that of another mass. */
    apply(polynomial: Recurrence, left = operator): void {
      operator.apply(kernels.fromW, 'half', ODD, { w, p: current.field, pB: current.withB });
      for (const coefficients of polynomial) {
        const fields = { p: current.field, q: previous.field, qB: previous.withB, u, out };
        operator.apply(kernels.toEven, 'half', EVEN, { ...fields, in: current.withB });
        operator.apply(kernels.toOdd, 'half', ODD, { ...fields, in: out });
        left.apply(kernels.adjointToEven, 'half', EVEN, { ...fields, in: u });
        left.apply(kernels.recur, 'half', ODD, { ...fields, in: out, ...coefficients });
        [current, previous] = [previous, current];
      }
      operator.apply(kernels.toW, 'half', ODD, { w, p: current.field });
      applications += polynomial.length;
    },
    /** Fills w with noise that has an equal share in every mode, on average. Every call gives the same noise. */
    randomise(): void {
      const random = new RandomStream(key);
      w.inChunks(board.sites, 8 * COMPONENTS * padded, ({ f32 }, first, end) => {
        for (let site = first, at = 0; site < end; site++) {
          random.seek(site);
          for (let row = 0; row < 2 * COMPONENTS; row++, at += padded)
            for (let s = 0, bits = 0; s < ls; s++, bits >>>= 1) {
              if (s % 32 === 0) bits = random.word();
              f32[at + s] = bits & 1 ? 1 : -1;
            }
        }
      });
      operator.apply(kernels.weigh, 'half', ODD, { w, out: w, table: root });
    },
  };
}
