import { z } from 'zod';
import { coordinate, lattice } from '../../schemas/lattice.js';
import { sourceField, unitColumns } from '../support/data/source-field.js';
import { defineStage } from '../support/stage.js';

/** The unit matrix on one site. */
export const pointSource = defineStage({
  name: 'source.point',
  version: 1,
  params: z.object({ lattice, origin: coordinate }),
  inputs: {},
  output: sourceField,
  run: ({ lattice, origin }) => ({ lattice, origin, support: 'point' as const, ...unitColumns() }),
});
