/**
 * The operator VV + AA between two kaons, summed over sites.
 *
 * With M = G_s G_d†, a kaon enters as Φ(Γ) = M γ₅ Γ. Since VV + AA = 2 (LL + RR), only the two chirality-flipping
 * 6 × 6 blocks N of M appear, and never together. The Fierz identity Σ_μ (σ_μ)_αβ (σ_μ)_γδ = 2 (δ_αβ δ_γδ − δ_αδ δ_γβ)
 * then does the sum over μ. With F(A, B) = tr A tr B − tr AB on the 2 × 2 spin matrices N^ab of colours a and b:
 *
 *     twoTrace = 4 Σ_blocks F(N₁^aa, N₂^bb)     oneTrace = −4 Σ_blocks F(N₁^ab, N₂^ba)     axial = −Σ_blocks tr N
 */
import { BK_CHANNELS } from '../../../schemas/measurements/bk.js';
import {
  CHIRALITIES,
  kaonKernels,
  opposite,
  type KaonSite,
  type SpinBlock,
} from '../../support/contraction/kaon-pair.js';
import { THREE } from '../../support/lattice/vector-su3.js';

const [TWO_TRACE, ONE_TRACE, AXIAL_1, AXIAL_2] = BK_CHANNELS.keys();

function describeSite({ k, algebra, kaons, addTo }: KaonSite): void {
  /** F(A, B) = A₀₀ B₁₁ + A₁₁ B₀₀ − A₀₁ B₁₀ − A₁₀ B₀₁ */
  function fierz(A: SpinBlock, B: SpinBlock) {
    const diagonal = k.add(algebra.times(A[0], B[3]), algebra.times(A[3], B[0]));
    const cross = k.add(algebra.times(A[1], B[2]), algebra.times(A[2], B[1]));
    return k.sub(diagonal, cross);
  }
  const trace = (A: SpinBlock) => k.add(A[0], A[3]);

  const matrices = kaons([[1], [0]]);
  for (const chirality of CHIRALITIES) {
    const [N1, N2] = matrices.map((M) => M(chirality, opposite(chirality)));
    const traced1 = N1.colourTrace();
    const traced2 = N2.colourTrace();
    addTo(TWO_TRACE, 4, fierz(traced1, traced2));
    addTo(AXIAL_1, -1, trace(traced1));
    addTo(AXIAL_2, -1, trace(traced2));
    for (const a of THREE) for (const b of THREE) addTo(ONE_TRACE, -4, fierz(N1.colours(a, b), N2.colours(b, a)));
  }
}

export const fourQuarkKernels = kaonKernels('bk', BK_CHANNELS.length, describeSite);
