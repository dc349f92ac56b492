import { z } from 'zod';
import { coordinate, spatialVector } from '../../schemas/lattice.js';
import { THREE_POINT_CHANNELS } from '../../schemas/measurements/three-point.js';
import { correlators } from '../support/data/correlators.js';
import { propagator } from '../support/data/propagator.js';
import { GAMMA, GAMMA_5, product } from '../support/lattice/gamma.js';
import { planeWave } from '../support/lattice/momentum.js';
import { spinTraces } from '../support/lattice/trace.js';
import { defineStage, many } from '../support/stage.js';

/** C^μ(t) = Σ_x exp(+i p_f·(x − x₀)) tr[S†(x, τ + t) γ₅ γ_μ G_initial(x, τ + t)], where S is the sequential solution. */
export const contractThreePoint = defineStage({
  name: 'contract.three-point',
  version: 1,
  params: z.object({ origin: coordinate, momentum: spatialVector }),
  inputs: { initial: many(propagator), sequential: many(propagator) },
  output: correlators,
  run({ origin, momentum }, { initial, sequential }) {
    const { lattice } = initial[0];
    const T = lattice[3];
    const [G, S] = [initial, sequential].map((columns) => columns.map(({ quark }) => quark));
    const trace = spinTraces(G, S, planeWave(lattice, momentum, origin, 1), origin[3]);
    const values = new Float64Array(2 * T * THREE_POINT_CHANNELS.length);
    for (const [mu, name] of THREE_POINT_CHANNELS.entries())
      values.set(trace(product(GAMMA_5, GAMMA[name])), 2 * T * mu);
    return { channels: [...THREE_POINT_CHANNELS], T, values };
  },
});
