import { z } from 'zod';
import { coordinate, spatialVector } from '../../../schemas/lattice.js';
import { BARYON_CHANNELS } from '../../../schemas/measurements/baryon.js';
import { correlators } from '../../support/data/correlators.js';
import { propagator } from '../../support/data/propagator.js';
import { threadsOnOneSlice } from '../../support/kernels/slice-threads.js';
import { GAMMA, GAMMA_5, GAMMA_MU, product } from '../../support/lattice/gamma.js';
import { planeWave } from '../../support/lattice/momentum.js';
import { defineStage, many } from '../../support/stage.js';
import { withSink } from '../sink.js';
import { baryonKernels, TERMS } from './kernel.js';
import { openTerms } from './slices.js';

const C_GAMMA_5 = product(GAMMA.GammaX, GAMMA.GammaZ);

/**
 * A channel is the mean over its diquark matrices K, of so many direct and exchange terms. The decuplet's K is symmetric
 * and its quarks are alike, so two of the six permutations give the direct term and four the exchange term.
 */
const CHANNELS = {
  octet: { K: [C_GAMMA_5], direct: 1, exchange: 1 },
  decuplet: { K: GAMMA_MU.slice(0, 3).map((gamma) => product(C_GAMMA_5, GAMMA_5, gamma)), direct: 2, exchange: 4 },
};

/**
 * C(t) = Σ_y exp(−i p·(y − x₀)) Σ_π sign(π) ε_abc ε_def P_DA K_BC K*_EF G¹^{π(Aa)}_{Dd} G²^{π(Bb)}_{Ee} G³^{π(Cc)}_{Ff}
 *
 * with P = (1 + γt)/2. Lines 1 and 3 are `twice`, and line 2 is `once`. Where τ + t wraps round T, all three change sign.
 */
export const contractBaryon = defineStage({
  name: 'contract.baryon',
  version: 1,
  params: z.object({ origin: coordinate, momentum: spatialVector, channels: z.array(z.enum(BARYON_CHANNELS)) }),
  inputs: { twice: many(propagator), once: many(propagator) },
  output: correlators,
  kernels: (width) => [baryonKernels(width)],
  mostThreads: threadsOnOneSlice(256),
  isCostly: true,
  async run({ origin, momentum, channels }, { twice, once }, context) {
    const { lattice } = twice[0];
    const T = lattice[3];
    const wave = planeWave(lattice, momentum, origin, -1);
    const parts = channels.flatMap((name, channel) => CHANNELS[name].K.map((K) => ({ K, channel })));
    return (await context.machine()).run(async (device) => {
      const termsAt = await openTerms(
        device,
        twice,
        once,
        parts.map(({ K }) => K),
        wave,
      );
      const values = new Float64Array(2 * T * channels.length);
      for (let t = 0; t < T; t++) {
        const terms = termsAt((origin[3] + t) % T);
        const sign = origin[3] + t < T ? 1 : -1;
        for (const [n, { channel }] of parts.entries()) {
          const { K, direct, exchange } = CHANNELS[channels[channel]];
          for (const part of [0, 1]) {
            const sum = direct * terms[TERMS * n + part] + exchange * terms[TERMS * n + 2 + part];
            values[2 * (T * channel + t) + part] += (sign * sum) / K.length;
          }
        }
      }
      return { channels, T, values };
    });
  },
});

export const contractBaryonAtSink = { ...withSink(contractBaryon), isCostly: true };
