import { z } from 'zod';
import { coordinate, lattice } from '../../schemas/lattice.js';
import { sourceField, unitColumns } from '../support/data/source-field.js';
import { defineStage } from '../support/stage.js';

/** `GFWall`: the unit matrix on every site of a time slice. */
export const wallSource = defineStage({
  name: 'source.wall',
  version: 1,
  params: z.object({ lattice, time: z.int().nonnegative() }),
  inputs: {},
  output: sourceField,
  run: ({ lattice, time }) => ({
    lattice,
    origin: coordinate.parse([0, 0, 0, time]),
    support: 'uniform' as const,
    ...unitColumns(),
  }),
});
