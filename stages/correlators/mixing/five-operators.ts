/**
 * The operators VV + AA, VV − AA, SS − PP, SS + PP and TT between two kaons, summed over sites.
 *
 * With M = G_s G_d†, a kaon enters as Φ(Γ) = M γ₅ Γ, and Q = 2 Σ_Γ (tr Φ₁ tr Φ₂ − tr Φ₁ Φ₂). Fierz identities do the sums
 * over Γ. They leave four ways to contract a 6 × 6 block A of the first kaon with a block B of the second. With the
 * colours a and b, and tr over spin:
 *
 *     apart = tr A^aa tr B^bb     spin = tr A^aa B^bb     colour = tr A^ab tr B^ba     both = tr A^ab B^ba
 *
 * Each operator is a sum over the chirality + of a strange quark, whose opposite is −. The brackets name A and B:
 *
 *     Q₁ = 8 (apart − spin + colour − both)[+−, +−]
 *     Q₂ = 8 colour[++, −−] − 8 spin[+−, −+]
 *     Q₃ = 4 both[+−, −+] − 4 apart[++, −−]
 *     Q₄ = 4 (apart − both)[++, ++]
 *     Q₅ = 4 (apart − 2 spin + 2 colour − both)[++, ++]
 */
import { MIXING_CHANNELS } from '../../../schemas/measurements/mixing.js';
import {
  CHIRALITIES,
  kaonKernels,
  opposite,
  type KaonBlock,
  type KaonSite,
  type SpinBlock,
} from '../../support/contraction/kaon-pair.js';
import type { Value } from '../../support/kernels/language.js';
import { THREE } from '../../support/lattice/vector-su3.js';

const [Q1, Q2, Q3, Q4, Q5, AXIAL_1, AXIAL_2, PSEUDOSCALAR_1, PSEUDOSCALAR_2] = MIXING_CHANNELS.keys();

type Factors = [Value[], Value[]];

/** The factors of the four terms of tr AB. */
const traceOfProduct = (A: SpinBlock, B: SpinBlock): Factors => [A, [B[0], B[2], B[1], B[3]]];

/** The factors for each A^ab and B^ba. They are loaded only when their turn comes, so that few are in registers at once. */
function* overColours(A: KaonBlock, B: KaonBlock, factors: (A: SpinBlock, B: SpinBlock) => Factors): Iterable<Factors> {
  for (const a of THREE) for (const b of THREE) yield factors(A.colours(a, b), B.colours(b, a));
}

/** A block with its traces, which several operators share. */
interface Block extends KaonBlock {
  /** N^aa */
  traced: SpinBlock;
  /** tr N^aa */
  trace: Value;
}

function describeSite({ k, algebra, kaons, addTo }: KaonSite): void {
  const spinTrace = (A: SpinBlock) => k.add(A[0], A[3]);
  function withTraces(N: KaonBlock): Block {
    const traced = N.colourTrace();
    return { ...N, traced, trace: spinTrace(traced) };
  }

  const apart = (A: Block, B: Block) => algebra.times(A.trace, B.trace);
  const spin = (A: Block, B: Block) => algebra.sumOfProducts([traceOfProduct(A.traced, B.traced)]);
  const colour = (A: KaonBlock, B: KaonBlock) =>
    algebra.sumOfProducts(overColours(A, B, (X, Y) => [[spinTrace(X)], [spinTrace(Y)]]));
  const both = (A: KaonBlock, B: KaonBlock) => algebra.sumOfProducts(overColours(A, B, traceOfProduct));

  /** colour − both, in fewer products: tr X tr Y − tr XY = X₀₀ Y₁₁ + X₁₁ Y₀₀ − X₀₁ Y₁₀ − X₁₀ Y₀₁. */
  function colourLessBoth(A: Block, B: Block): Value {
    const diagonal = overColours(A, B, (X, Y) => [
      [X[0], X[3]],
      [Y[3], Y[0]],
    ]);
    const cross = overColours(A, B, (X, Y) => [
      [X[1], X[2]],
      [Y[2], Y[1]],
    ]);
    return k.sub(algebra.sumOfProducts(diagonal), algebra.sumOfProducts(cross));
  }

  /** The terms in which each kaon's quarks have opposite chiralities: [+−, +−] and [+−, −+]. */
  function addFlipping(A: Block, same: Block, mirrored: Block): void {
    addTo(Q1, 8, k.sub(apart(A, same), spin(A, same)));
    addTo(Q1, 8, colourLessBoth(A, same));
    addTo(Q2, -8, spin(A, mirrored));
    addTo(Q3, 4, both(A, mirrored));
    addTo(AXIAL_1, -1, A.trace);
    addTo(AXIAL_2, -1, same.trace);
  }

  /** The terms in which they have the same chirality: [++, ++] and [++, −−]. */
  function addKeeping(A: Block, same: Block, mirrored: Block): void {
    const scalar = k.sub(apart(A, same), both(A, same));
    addTo(Q2, 8, colour(A, mirrored));
    addTo(Q3, -4, apart(A, mirrored));
    addTo(Q4, 4, scalar);
    addTo(Q5, 4, scalar);
    addTo(Q5, 8, k.sub(colour(A, same), spin(A, same)));
    addTo(PSEUDOSCALAR_1, 1, A.trace);
    addTo(PSEUDOSCALAR_2, 1, same.trace);
  }

  const [M1, M2] = kaons([CHIRALITIES, CHIRALITIES]);
  const flipping = CHIRALITIES.map((plus) => withTraces(M2(plus, opposite(plus))));
  for (const plus of CHIRALITIES)
    addFlipping(withTraces(M1(plus, opposite(plus))), flipping[plus], flipping[opposite(plus)]);
  const keeping = CHIRALITIES.map((plus) => withTraces(M2(plus, plus)));
  for (const plus of CHIRALITIES) addKeeping(withTraces(M1(plus, plus)), keeping[plus], keeping[opposite(plus)]);
}

export const fiveOperatorKernels = kaonKernels('mixing', MIXING_CHANNELS.length, describeSite);
