/**
 * The space that the eigensolver works in. The solver iterates on T = W M† L M, which is self-adjoint in the product
 * ⟨u, v⟩ = u† W⁻¹ v. There is one working vector w, in single precision, beside a basis in 16 bits.
 */
import type { FermionAction } from '../../../schemas/physics.js';
import type { Memory } from '../../support/kernels/memory.js';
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

export async function openSpace(operator: Operator, action: FermionAction, key: Key) {
  const { device, board } = operator;
  const { ls, padded, mobius } = operator.shape;
  const kernels = await device.load(filterKernels(operator.shape));
  const w = operator.field('single');
  const dual = operator.field('single');
  const u = operator.field('half');
  const out = operator.field('half');
  let [now, before] = [0, 1].map(() => {
    const field = operator.field('half');
    return { field, withB: mobius ? operator.field('half') : field };
  });
  const { W, L } = weightsOf(action);
  /** For kernels that are to apply another matrix in the place of W. */
  function tableWith(weight: Weight): Memory {
    const numbers = fifthTable(action, 0, { W: weight, L }, operator.shape);
    const table = device.allocate(4 * numbers.length);
    table.f32.set(numbers);
    return table;
  }
  const [inverse, root] = [inverseOf(W), rootOf(W)].map(tableWith);
  let applications = 0;

  return {
    w,
    /** W⁻¹ w, as `norm` last left it. */
    dual,
    dimension: COMPONENTS * ls * board.sites,
    /** How often T has been applied. Each time is worth an iteration of a solve. */
    applications: () => applications,
    /** √⟨w, w⟩ */
    norm(): number {
      operator.apply(kernels.weigh, 'half', ODD, { w, out: dual, table: inverse });
      return Math.sqrt(operator.sum('half'));
    },
    /** w ← p(T) w */
    apply(polynomial: Recurrence): void {
      operator.apply(kernels.enter, 'half', ODD, { w, p: now.field, pB: now.withB });
      for (const step of polynomial) {
        const fields = { p: now.field, q: before.field, qB: before.withB, u, out };
        operator.apply(kernels.toEven, 'half', EVEN, { ...fields, in: now.withB });
        operator.apply(kernels.toOdd, 'half', ODD, { ...fields, in: out });
        operator.apply(kernels.backToEven, 'half', EVEN, { ...fields, in: u });
        operator.apply(kernels.recur, 'half', ODD, { ...fields, in: out, ...step });
        [now, before] = [before, now];
      }
      operator.apply(kernels.leave, 'half', ODD, { w, p: now.field });
      applications += polynomial.length;
    },
    /** Makes w noise that has an equal share in every mode, on average. It is the same each time. */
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
