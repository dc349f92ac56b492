/** The trace of two propagators between gamma matrices, which mesons and three-point functions share. */
import { Failure } from '../../../schemas/errors.js';
import { SPINOR } from '../data/propagator.js';
import { GAMMA, POWERS_OF_I, type SpinMatrix } from './gamma.js';

/** Adds Σ_y wave(y) Σ_a first(y)_a second(y)_a* to `sums` on each time slice, for one spin of each field. */
function addOverlap(sums: Float64Array, first: Float64Array, second: Float64Array, wave: Float64Array): void {
  for (let slot = 0, at = 0; slot < sums.length; slot += 2) {
    let sumRe = 0;
    let sumIm = 0;
    for (let w = 0; w < wave.length; w += 2, at += SPINOR) {
      let re = 0;
      let im = 0;
      for (let k = at; k < at + 6; k += 2) {
        re += first[k] * second[k] + first[k + 1] * second[k + 1];
        im += first[k + 1] * second[k] - first[k] * second[k + 1];
      }
      sumRe += re * wave[w] - im * wave[w + 1];
      sumIm += re * wave[w + 1] + im * wave[w];
    }
    sums[slot] += sumRe;
    sums[slot + 1] += sumIm;
  }
}

/**
 * For the columns of G₁ and G₂, gives the function (A, B) ↦ Σ_y wave(y) tr[A G₁(y, τ + t) B G₂†(y, τ + t)], as T pairs
 * (re, im). Each trace is a sum of 16 of the 256 spin components of G₁ ⊗ G₂†. Those are computed when first needed,
 * so all channels together cost 16 times one, and no channel's bits depend on which others are asked for.
 */
export function spinTraces(first: Float64Array[], second: Float64Array[], wave: Float64Array, sourceTime: number) {
  const T = first[0].length / ((wave.length / 2) * SPINOR);
  const spins = first.length === 1 ? 1 : 4;
  const colours = first.length / spins;
  const known = new Map<string, Float64Array>();

  function component(sink1: number, source1: number, sink2: number, source2: number): Float64Array {
    const key = `${sink1}${source1}${sink2}${source2}`;
    const cached = known.get(key);
    if (cached) return cached;
    const sums = new Float64Array(2 * T);
    known.set(key, sums);
    for (let c = 0; c < colours; c++) {
      const column1 = first[source1 * colours + c];
      const column2 = second[source2 * colours + c];
      addOverlap(sums, column1.subarray(6 * sink1), column2.subarray(6 * sink2), wave);
    }
    return sums;
  }

  return (A: SpinMatrix, B: SpinMatrix = GAMMA.Identity): Float64Array => {
    if (spins === 1 && B.column.some((column, row) => column !== row || B.power[row] !== 0))
      throw new Failure('a source without explicit spin allows only Gamma5; use its SEM type');
    const trace = new Float64Array(2 * T);
    for (let alpha = 0; alpha < 4; alpha++) {
      for (let beta = 0; beta < spins; beta++) {
        const sums = component(A.column[alpha], beta, alpha, B.column[beta]);
        const [re, im] = POWERS_OF_I[(A.power[alpha] + B.power[beta]) % 4];
        for (let t = 0; t < T; t++) {
          const slot = 2 * ((sourceTime + t) % T);
          trace[2 * t] += re * sums[slot] - im * sums[slot + 1];
          trace[2 * t + 1] += re * sums[slot + 1] + im * sums[slot];
        }
      }
    }
    return trace;
  };
}
