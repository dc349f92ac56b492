import { z } from 'zod';
import { gammaPairs, MESON_CHANNELS } from '../../schemas/channels.js';
import { coordinate, spatialVector } from '../../schemas/lattice.js';
import { correlators } from '../support/data/correlators.js';
import { propagator } from '../support/data/propagator.js';
import { adjoint, GAMMA, GAMMA_5, product } from '../support/lattice/gamma.js';
import { planeWave } from '../support/lattice/momentum.js';
import { defineStage, many } from '../support/stage.js';
import { spinTraces } from '../support/lattice/trace.js';
import { withSink } from './sink.js';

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
  run({ origin, momentum, channels }, { quark, antiquark }) {
    const { lattice } = quark[0];
    const T = lattice[3];
    const wave = planeWave(lattice, momentum, origin, -1);
    const [onWalls, atMidpoint] = (['quark', 'midpoint'] as const).map((field) =>
      spinTraces(
        quark.map((column) => column[field]),
        antiquark.map((column) => column[field]),
        wave,
        origin[3],
      ),
    );
    const values = new Float64Array(2 * T * channels.length);
    for (const [index, channel] of channels.entries()) {
      const trace = channel === 'midpoint' ? atMidpoint : onWalls;
      const pairs = gammaPairs(channel);
      for (const [sink, source] of pairs) {
        const C = trace(product(GAMMA_5, GAMMA[sink]), product(adjoint(GAMMA[source]), GAMMA_5));
        for (let k = 0; k < 2 * T; k++) values[2 * T * index + k] += C[k] / pairs.length;
      }
    }
    return { channels, T, values };
  },
});

export const contractMesonAtSink = withSink(contractMeson);
