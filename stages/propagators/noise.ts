import { z } from 'zod';
import { coordinate, lattice } from '../../schemas/lattice.js';
import { NOISE_TRAITS, NOISY_TYPES } from '../../schemas/sources/noise.js';
import { SPINOR } from '../support/data/propagator.js';
import { sourceField } from '../support/data/source-field.js';
import { sliceVolume } from '../support/lattice/geometry.js';
import { deriveKey, RandomStream } from '../support/lattice/random.js';
import { defineStage } from '../support/stage.js';

/** One hit of (±1 ± i)/√2 on a time slice. Each site has its own random word, and each real number one bit of it. */
export const noiseSource = defineStage({
  name: 'source.noise',
  version: 1,
  // Compiled, since a study has thousands that all differ.
  params: z.compile(
    z.object({
      lattice,
      type: z.enum(NOISY_TYPES),
      seed: z.int(),
      trajectory: z.int(),
      time: z.int().nonnegative(),
      hit: z.int().min(0),
      /** Chains may have the same trajectory numbers, and must not have the same noise. */
      replica: z.string().optional(),
    }),
  ),
  inputs: {},
  output: sourceField,
  run({ lattice, type, seed, trajectory, time, hit, replica }) {
    const { columns, gauge } = NOISE_TRAITS[type];
    const isUniform = gauge === 'Coulomb';
    const sites = isUniform ? 1 : sliceVolume(lattice);
    const random = new RandomStream(deriveKey(type, seed, trajectory, time, hit, replica ?? ''));
    const spinors = new Float64Array(columns * sites * SPINOR);
    // With explicit spin, column β holds the same colour vector as the others, in its spin β.
    const numbers = SPINOR / columns;
    for (let site = 0; site < sites; site++) {
      random.seek(site);
      const bits = random.word();
      for (let column = 0; column < columns; column++) {
        const at = (column * sites + site) * SPINOR + column * numbers;
        for (let k = 0; k < numbers; k++) spinors[at + k] = (bits >>> k) & 1 ? -Math.SQRT1_2 : Math.SQRT1_2;
      }
    }
    const support = isUniform ? ('uniform' as const) : ('slice' as const);
    return { lattice, origin: coordinate.parse([0, 0, 0, time]), support, columns, spinors };
  },
});
