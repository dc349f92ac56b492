/** The solution in double precision, and its true residual. It is held as y = a₀ σ ψ, with σ a power of two. */
import type { Launch } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { EVEN, ODD, type Parity } from './checkerboard.js';
import { residualKernels, SOURCE_BYTES } from './kernels/sweeps.js';
import type { Operator } from './operator.js';
import { PAIR, type RightHandSide } from './right-hand-side.js';
import type { SlicePair } from './temporal-gauge.js';

/** The source is scaled so that its largest number is about this. All squares then fit in single precision. */
const SOURCE_SIZE = 2 ** 24;

type Kernels = Record<keyof ReturnType<ReturnType<typeof residualKernels>['describe']>, Launch>;

/** e† e and e† L e, for the residual e on the sites of one parity. */
export interface Norms {
  plain: number;
  weighted: number;
}

// These three run on one thread before every solve, and plain loops are several times faster than `reduce` and `map`.

function largestOf(numbers: Float64Array): number {
  let largest = 0;
  for (let n = 0; n < numbers.length; n++) largest = Math.max(largest, Math.abs(numbers[n]));
  return largest;
}

function scaledNorm(numbers: Float64Array, scale: number): number {
  let sum = 0;
  for (let n = 0; n < numbers.length; n++) sum += scale * numbers[n] * (scale * numbers[n]);
  return sum;
}

function gather(table: Int32Array, indices: Int32Array): Int32Array {
  const entries = new Int32Array(indices.length);
  for (let n = 0; n < indices.length; n++) entries[n] = table[indices[n]];
  return entries;
}

export class Solution {
  /** σ */
  readonly scale: number;
  /** |b|² */
  sourceNorm = 0;
  /** By parity: y and B y. The even y is only work space: `complete` computes it from the odd y. */
  readonly halves: { y: Memory; yB: Memory }[];
  /** By parity: the source, as kernels read it. */
  private sources: { sources: Memory; sourceAt: Memory }[] = [];
  /** L e, for the residual e = b − D ψ, after `residualNorms`. */
  readonly residual: Memory;

  /** The solutions of a batch share the work space of the `first`, so another may overwrite it at any `await`. */
  static async open(operator: Operator, source: RightHandSide, first?: Solution): Promise<Solution> {
    return new Solution(operator, source, await operator.device.load(residualKernels(operator.shape)), first);
  }

  private constructor(
    private readonly operator: Operator,
    source: RightHandSide,
    private readonly kernels: Kernels,
    first?: Solution,
  ) {
    const largest = largestOf(source.pairs);
    let scale = SOURCE_SIZE;
    while (largest * scale > SOURCE_SIZE && scale > 1e-300) scale /= 2;
    while (largest * scale < SOURCE_SIZE / 2 && scale < 1e300) scale *= 2;
    this.scale = scale;
    this.setSource(source);

    this.halves = [EVEN, ODD].map((parity) => {
      if (first && parity === EVEN) return first.halves[EVEN];
      const y = operator.field('double');
      return { y, yB: operator.shape.mobius ? operator.field('double') : y };
    });
    this.residual = first?.residual ?? operator.field('double');
  }

  /** Replaces b, and keeps y and σ. */
  setSource({ pairs, pairAt, siteOf }: RightHandSide): void {
    const { operator, scale } = this;
    const { device, board } = operator;
    const sources = device.allocate((SOURCE_BYTES * pairs.length) / PAIR);
    sources.inChunks(pairs.length, 8, ({ f64 }, from, to) => {
      for (let n = from; n < to; n++) f64[n - from] = scale * pairs[n];
    });
    operator.gauge.rotate(sources, siteOf);
    this.sourceNorm = scaledNorm(pairs, scale);
    this.sources = board.siteAt.map((sites) => ({ sources, sourceAt: device.table(gather(pairAt, sites)) }));
  }

  /** Adds the single-precision correction x to the odd sites, and sets x to zero. */
  collect(x: Memory): void {
    this.operator.apply(this.kernels.collect, 'double', ODD, { ...this.halves[ODD], x });
  }

  /** Solves for the even sites, and returns the norms of the residual on the odd sites. */
  complete(): Norms {
    this.solveEvenSites();
    return this.residualNorms(ODD);
  }

  solveEvenSites(): void {
    const values = { ...this.halves[EVEN], ...this.sources[EVEN], in: this.halves[ODD].yB };
    this.operator.apply(this.kernels.complete, 'double', EVEN, values);
  }

  residualNorms(parity: Parity): Norms {
    const values = {
      ...this.halves[parity],
      ...this.sources[parity],
      in: this.halves[1 - parity].yB,
      out: this.residual,
    };
    this.operator.apply(this.kernels.residual, 'double', parity, values);
    return { plain: this.operator.sum('double', 0), weighted: this.operator.sum('double', 1) };
  }

  /** Writes a 16-bit copy of `residual`. */
  narrowResidual(out: Memory): void {
    this.operator.apply(this.kernels.narrow, 'double', ODD, { e: this.residual, out });
  }

  /**
   * Writes r = M† L e from the odd residual, and returns r† W r. It overwrites the even half of the solution. M may be
   * the `operator` of another mass.
   */
  gradient(r: Memory, operator = this.operator): number {
    const { kernels, residual } = this;
    const work = this.halves[EVEN].y;
    operator.apply(kernels.adjointToEven, 'double', EVEN, { in: residual, out: work });
    operator.apply(kernels.adjointToOdd, 'double', ODD, { in: work, u: residual, r });
    return operator.sum('double');
  }

  /** For each pair of slices, the 4D field `factor` (P₊ ψ_plus + P₋ ψ_minus). */
  project(pairs: SlicePair[], factor: number): Float64Array[] {
    const { gauge, shape } = this.operator;
    const halves = this.halves.map(({ y }) => y);
    return pairs.map((slices) => gauge.project(halves, shape.padded, slices, factor / this.scale, this.residual));
  }
}
