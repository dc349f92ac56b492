import { z } from 'zod';
import { BK_CHANNELS } from '../../../schemas/measurements/bk.js';
import { correlators } from '../../support/data/correlators.js';
import { propagator, SPINOR, type Propagator } from '../../support/data/propagator.js';
import { sliceVolume } from '../../support/lattice/geometry.js';
import { defineStage, many } from '../../support/stage.js';
import { fourQuarkSums } from './four-quark.js';

/** From the periodic columns followed by the antiperiodic ones, gives (P + sign · A) / 2 on any time slice. */
function combiner(solutions: Propagator[]) {
  const length = sliceVolume(solutions[0].lattice) * SPINOR;
  const columns = Array.from({ length: solutions.length / 2 }, () => new Float64Array(length));
  return (slice: number, sign: number): Float64Array[] => {
    const start = slice * length;
    for (const [index, column] of columns.entries()) {
      const P = solutions[index].quark;
      const A = solutions[columns.length + index].quark;
      for (let k = 0; k < length; k++) column[k] = 0.5 * (P[start + k] + sign * A[start + k]);
    }
    return columns;
  };
}

/** Each input is the columns of one quark with periodic time, followed by the same with antiperiodic time. */
const solutions = many(propagator);

/**
 * The contractions of B_K. From two walls, each kaon is (P + A)/2 and t is absolute. From a single wall at τ, kaon 1 is
 * (P + A)/2, which runs forwards, kaon 2 is (P − A)/2, which runs backwards, and t counts from τ. There A must have its
 * sign on the links into τ, which is the usual A with the sign flipped on the slices before τ.
 */
export const contractBk = defineStage({
  name: 'contract.bk',
  version: 1,
  params: z.discriminatedUnion('method', [
    z.object({ method: z.literal('single-wall'), time: z.int().nonnegative() }),
    z.object({ method: z.literal('two-wall') }),
  ]),
  inputs: { strange1: solutions, down1: solutions, strange2: solutions, down2: solutions },
  output: correlators,
  run(params, { strange1, down1, strange2, down2 }) {
    const T = strange1[0].lattice[3];
    const tau = params.method === 'single-wall' ? params.time : 0;
    const [s1, d1, s2, d2] = [strange1, down1, strange2, down2].map(combiner);
    const values = new Float64Array(2 * T * BK_CHANNELS.length);
    for (let t = 0; t < T; t++) {
      const slice = (tau + t) % T;
      const sign1 = slice < tau ? -1 : 1;
      const sign2 = params.method === 'single-wall' ? -sign1 : sign1;
      const sums = fourQuarkSums(
        { strange: s1(slice, sign1), down: d1(slice, sign1) },
        { strange: s2(slice, sign2), down: d2(slice, sign2) },
      );
      for (const channel of BK_CHANNELS.keys())
        values.set(sums.subarray(2 * channel, 2 * channel + 2), 2 * (T * channel + t));
    }
    return { channels: [...BK_CHANNELS], T, values };
  },
});
