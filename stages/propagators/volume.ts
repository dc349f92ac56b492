import { z } from 'zod';
import { coordinate, lattice } from '../../schemas/lattice.js';
import { sourceField, unitColumns, waveNumbers } from '../support/data/source-field.js';
import { defineStage } from '../support/stage.js';

/** The unit matrix times exp(i p·x) on every site of the lattice, with p_μ = 2π k_μ / L_μ. */
export const volumeSource = defineStage({
  name: 'source.volume',
  version: 1,
  params: z.object({ lattice, wave: waveNumbers }),
  inputs: {},
  output: sourceField,
  run: ({ lattice, wave }) => ({
    lattice,
    origin: coordinate.parse([0, 0, 0, 0]),
    support: 'uniform' as const,
    wave,
    ...unitColumns(),
  }),
});
