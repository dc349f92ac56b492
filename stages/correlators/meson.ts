import { z } from 'zod';
import { gammaPairs, MESON_CHANNELS } from '../../schemas/channels.js';
import { coordinate, spatialVector } from '../../schemas/lattice.js';
import { overlapKernels } from '../support/contraction/overlap-kernel.js';
import { contractionTraits } from '../support/contraction/slices.js';
import { spinTraces } from '../support/contraction/trace.js';
import { correlators } from '../support/data/correlators.js';
import { propagator } from '../support/data/propagator.js';
import { adjoint, GAMMA, GAMMA_5, product, type SpinMatrix } from '../support/lattice/gamma.js';
import { planeWave } from '../support/lattice/momentum.js';
import { defineStage, many } from '../support/stage.js';
import { withSink } from './sink.js';

/** The matrices A and B of each trace tr[A G₁ B G₂†] that a channel is the mean of. */
const matricesOf = (channel: string) =>
  gammaPairs(channel).map(([sink, source]): [SpinMatrix, SpinMatrix] => [
    product(GAMMA_5, GAMMA[sink]),
    product(adjoint(GAMMA[source]), GAMMA_5),
  ]);

const fieldOf = (channel: string) => (channel === 'midpoint' ? 'midpoint' : 'quark');

/**
 * C(t) = Σ_y exp(−i p·(y − x₀)) tr[γ₅ Γ_sink G₁(y, τ + t) Γ_source† γ₅ G₂†(y, τ + t)].
 * Where τ + t wraps round T, both quarks change sign, so C does not.
 */
export const contractMeson = defineStage({
  name: 'contract.meson',
  version: 1,
  params: z.object({ origin: coordinate, momentum: spatialVector, channels: z.array(z.enum(MESON_CHANNELS)) }),
  inputs: { quark: many(propagator), antiquark: many(propagator) },
  output: correlators,
  ...contractionTraits,
  kernels: () => [overlapKernels],
  async run({ origin, momentum, channels }, { quark, antiquark }, context) {
    const { lattice } = quark[0];
    const T = lattice[3];
    const wave = planeWave(lattice, momentum, origin, -1);
    const machine = await context.machine();
    const values = new Float64Array(2 * T * channels.length);
    for (const field of new Set(channels.map(fieldOf))) {
      const [first, second] = [quark, antiquark].map((columns) => columns.map((column) => column[field]));
      const terms = channels.flatMap((channel, index) => {
        const all = fieldOf(channel) === field ? matricesOf(channel) : [];
        return all.map((matrices) => ({ matrices, index, count: all.length }));
      });
      const matrices = terms.map((term) => term.matrices);
      const fields = { lattice, first, second, wave };
      const traces = await machine.run((device) => spinTraces(device, fields, origin[3], matrices));
      for (const [n, { index, count }] of terms.entries())
        for (let k = 0; k < 2 * T; k++) values[2 * T * index + k] += traces[n][k] / count;
    }
    return { channels, T, values };
  },
});

export const contractMesonAtSink = withSink(contractMeson);
