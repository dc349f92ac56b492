import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { lattice } from '../../../schemas/lattice.js';
import { gaugeAction } from '../../../schemas/physics.js';
import { gaugeField, unitField, type GaugeField } from '../../support/data/gauge-field.js';
import { plaquette } from '../../support/lattice/observables.js';
import { defineStage, type StageContext, type StageTraits } from '../../support/stage.js';
import { openChain } from './chain.js';
import { updateKernels } from './update-kernels.js';

const chain = { action: gaugeAction, beta: z.number().positive(), seed: z.int(), updates: z.int().positive() };

type Settings = z.infer<z.ZodObject<typeof chain>>;

const traits: StageTraits<Settings> = {
  kernels: (_width: number, { action }: Settings) => [updateKernels(action)],
  isCostly: true,
  concurrency: 'chain',
};

/** Field `index` of a chain, from the one before it. */
async function evolve(start: GaugeField, index: number, settings: Settings, context: StageContext) {
  const { action, beta, seed, updates } = settings;
  const machine = await context.machine();
  const field = await machine.run(async (device) => {
    const sweeps = await openChain(device, start, action, beta);
    for (let update = 0; update < updates; update++) {
      sweeps.update(seed, index, update);
      context.progress((update + 1) / updates);
    }
    return sweeps.field();
  });
  const { mean } = plaquette(field);
  if (!Number.isFinite(mean)) throw new Failure(`the heat bath at β = ${beta} gave links that are not numbers`);
  context.note({ plaquette: mean });
  return field;
}

/** Field 0 of a quenched chain: `updates` updates from the unit gauge. Notes `plaquette`. */
export const thermalise = defineStage({
  name: 'generate.first',
  version: 1,
  params: z.object({ lattice, ...chain }),
  inputs: {},
  output: gaugeField,
  ...traits,
  run: (params, _, context) => evolve(unitField(params.lattice), 0, params, context),
});

/** Field `index` of the chain: `updates` updates after the one before it. Notes `plaquette`. */
export const advance = defineStage({
  name: 'generate.next',
  version: 1,
  params: z.object({ index: z.int().positive(), ...chain }),
  inputs: { previous: gaugeField },
  output: gaugeField,
  ...traits,
  run: (params, { previous }, context) => evolve(previous, params.index, params, context),
});
