import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { lattice } from '../../schemas/lattice.js';
import { gaugeAction } from '../../schemas/physics.js';
import { gaugeField } from '../data/gauge-field.js';
import { defineStage } from '../stage.js';

const chain = { action: gaugeAction, beta: z.number().positive(), seed: z.int(), updates: z.int().positive() };

const run = () => {
  throw new Failure('this build has no heat bath');
};

/** Field 0 of a quenched chain: `updates` updates from the unit gauge. Notes `plaquette`. */
export const thermalise = defineStage({
  name: 'generate.first',
  version: 1,
  params: z.object({ lattice, ...chain }),
  inputs: {},
  output: gaugeField,
  run,
});

/** Field `index` of the chain: `updates` updates after the one before it. Notes `plaquette`. */
export const advance = defineStage({
  name: 'generate.next',
  version: 1,
  params: z.object({ index: z.int().positive(), ...chain }),
  inputs: { previous: gaugeField },
  output: gaugeField,
  run,
});
