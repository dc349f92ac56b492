import { z } from 'zod';
import { coordinate, spatialVector } from '../../schemas/lattice.js';
import { THREE_POINT_CHANNELS } from '../../schemas/measurements/three-point.js';
import { overlapKernels } from '../support/contraction/overlap-kernel.js';
import { contractionTraits } from '../support/contraction/slices.js';
import { spinTraces } from '../support/contraction/trace.js';
import { correlators } from '../support/data/correlators.js';
import { propagator } from '../support/data/propagator.js';
import { GAMMA, GAMMA_5, product, type SpinMatrix } from '../support/lattice/gamma.js';
import { planeWave } from '../support/lattice/momentum.js';
import { defineStage, many } from '../support/stage.js';

const CURRENTS = THREE_POINT_CHANNELS.map((name): [SpinMatrix, SpinMatrix] => [
  product(GAMMA_5, GAMMA[name]),
  GAMMA.Identity,
]);

/** C^μ(t) = Σ_x exp(+i p_f·(x − x₀)) tr[S†(x, τ + t) γ₅ γ_μ G_initial(x, τ + t)], where S is the sequential solution. */
export const contractThreePoint = defineStage({
  name: 'contract.three-point',
  version: 1,
  params: z.object({ origin: coordinate, momentum: spatialVector }),
  inputs: { initial: many(propagator), sequential: many(propagator) },
  output: correlators,
  ...contractionTraits,
  kernels: () => [overlapKernels],
  async run({ origin, momentum }, { initial, sequential }, context) {
    const { lattice } = initial[0];
    const T = lattice[3];
    const [first, second] = [initial, sequential].map((columns) => columns.map(({ quark }) => quark));
    const fields = { lattice, first, second, wave: planeWave(lattice, momentum, origin, 1) };
    const machine = await context.machine();
    const traces = await machine.run((device) => spinTraces(device, fields, origin[3], CURRENTS));
    const values = new Float64Array(2 * T * THREE_POINT_CHANNELS.length);
    for (const [mu, trace] of traces.entries()) values.set(trace, 2 * T * mu);
    return { channels: [...THREE_POINT_CHANNELS], T, values };
  },
});
