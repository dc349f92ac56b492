/** The solution in double precision, and its true residual. It is held as y = a₀ σ ψ, with σ a power of two. */
import type { Launch } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD, type Parity } from './checkerboard.js';
import { residualKernels, SOURCE_BYTES } from './kernels/sweeps.js';
import type { Operator } from './operator.js';
import { PAIR, type RightHandSide } from './right-hand-side.js';
import type { Slices } from './temporal-gauge.js';

/** The largest part of the source becomes about this, so that all squares keep within single precision. */
const SOURCE_SIZE = 2 ** 24;

type Kernels = Record<keyof ReturnType<ReturnType<typeof residualKernels>['describe']>, Launch>;

/** e† e and e† L e, for the residual e on the sites of one parity. */
export interface Norms {
  plain: number;
  weighted: number;
}

export class Solution {
  /** σ */
  readonly scale: number;
  /** |b|² */
  readonly sourceNorm: number;
  /** By parity: y, B y, and where the source is. The even y is work space: `complete` finds it from the odd one. */
  readonly halves: { y: Memory; yB: Memory; sources: Memory; sourceAt: Memory }[];
  /** L e, for the residual e = b − D ψ, after `residualNorms`. */
  readonly residual: Memory;

  /** It may share the work space of another, so nothing there outlasts an `await`. */
  static async open(operator: Operator, source: RightHandSide, beside?: Solution): Promise<Solution> {
    return new Solution(operator, source, await operator.device.load(residualKernels(operator.shape)), beside);
  }

  private constructor(
    private readonly operator: Operator,
    { pairs, pairAt, siteOf }: RightHandSide,
    private readonly kernels: Kernels,
    beside?: Solution,
  ) {
    const { device, board, shape } = operator;
    const largest = pairs.reduce((most, part) => Math.max(most, Math.abs(part)), 0);
    let scale = SOURCE_SIZE;
    while (largest * scale > SOURCE_SIZE && scale > 1e-300) scale /= 2;
    while (largest * scale < SOURCE_SIZE / 2 && scale < 1e300) scale *= 2;
    this.scale = scale;

    const sources = device.allocate((SOURCE_BYTES * pairs.length) / PAIR);
    sources.inChunks(pairs.length, 8, ({ f64 }, first, end) => {
      for (let n = first; n < end; n++) f64[n - first] = scale * pairs[n];
    });
    operator.gauge.rotate(sources, siteOf);
    this.sourceNorm = pairs.reduce((sum, part) => sum + scale * part * (scale * part), 0);

    this.halves = board.siteAt.map((sites, parity) => {
      const sourceAt = device.allocate(4 * sites.length);
      sourceAt.i32.set(sites.map((site) => pairAt[site]));
      if (beside && parity === EVEN) return { ...beside.halves[EVEN], sources, sourceAt };
      const y = operator.field('double');
      return { y, yB: shape.mobius ? operator.field('double') : y, sources, sourceAt };
    });
    this.residual = beside?.residual ?? operator.field('double');
  }

  /** Adds a single-precision correction on the odd sites, and clears it. */
  collect(x: Memory): void {
    this.operator.apply(this.kernels.collect, 'double', ODD, { ...this.halves[ODD], x });
  }

  /** Solves for the even sites, and gives the norms on the odd ones. */
  complete(): Norms {
    this.solveEvenSites();
    return this.residualNorms(ODD);
  }

  solveEvenSites(): void {
    this.operator.apply(this.kernels.complete, 'double', EVEN, { ...this.halves[EVEN], in: this.halves[ODD].yB });
  }

  residualNorms(parity: Parity): Norms {
    const values = { ...this.halves[parity], in: this.halves[1 - parity].yB, out: this.residual };
    this.operator.apply(this.kernels.residual, 'double', parity, values);
    return { plain: this.operator.sum('double', 0), weighted: this.operator.sum('double', 1) };
  }

  /** Writes what `residual` holds in 16 bits. */
  narrowResidual(out: Memory): void {
    this.operator.apply(this.kernels.narrow, 'double', ODD, { e: this.residual, out });
  }

  /** Writes r = M† L e from the odd residual, and gives r† W r. The even half of the solution is used as work space. */
  gradient(r: Memory): number {
    const { operator, kernels, residual } = this;
    const work = this.halves[EVEN].y;
    operator.apply(kernels.backToEven, 'double', EVEN, { in: residual, out: work });
    operator.apply(kernels.backToOdd, 'double', ODD, { in: work, u: residual, r });
    return operator.sum('double');
  }

  /** For each pair of slices, the 4D field with the spins of P₊ from the first and of P₋ from the second, times `factor`. */
  project(pairs: Slices[], factor: number): Float64Array[] {
    const { gauge, shape } = this.operator;
    const halves = this.halves.map(({ y }) => y);
    return pairs.map((slices) => gauge.project(halves, shape.padded, slices, factor / this.scale, this.residual));
  }
}
