/** The right-hand sides of inversions. */
import { z } from 'zod';
import { coordinate, lattice, spatialVector } from '../../schemas/lattice.js';
import { NOISY_TYPES, SOURCE_TYPES } from '../../schemas/source-types.js';
import { propagator, SPINOR } from '../data/propagator.js';
import { sourceField } from '../data/source-field.js';
import { sliceVolume } from '../lattice/geometry.js';
import { planeWave } from '../lattice/momentum.js';
import { deriveKey, RandomStream } from '../lattice/random.js';
import { defineStage } from '../stage.js';

const time = z.int().nonnegative();

/** The unit matrix in spin and colour. */
const unitColumns = () => ({
  columns: 12,
  spinors: Float64Array.from({ length: 12 * SPINOR }, (_, k) => (k % (SPINOR + 2) === 0 ? 1 : 0)),
});

export const pointSource = defineStage({
  name: 'source.point',
  version: 1,
  params: z.object({ lattice, origin: coordinate }),
  inputs: {},
  output: sourceField,
  run: ({ lattice, origin }) => ({ lattice, origin, support: 'point' as const, ...unitColumns() }),
});

/** `GFWall`: the unit matrix on every site of a time slice. */
export const wallSource = defineStage({
  name: 'source.wall',
  version: 1,
  params: z.object({ lattice, time }),
  inputs: {},
  output: sourceField,
  run: ({ lattice, time }) => ({
    lattice,
    origin: coordinate.parse([0, 0, 0, time]),
    support: 'uniform' as const,
    ...unitColumns(),
  }),
});

/** One hit of (±1 ± i)/√2 on a time slice. Each site has its own random word, and each real number one bit of it. */
export const noiseSource = defineStage({
  name: 'source.noise',
  version: 1,
  params: z.object({
    lattice,
    type: z.enum(NOISY_TYPES),
    seed: z.int(),
    trajectory: z.int(),
    time,
    hit: z.int().min(0),
  }),
  inputs: {},
  output: sourceField,
  run({ lattice, type, seed, trajectory, time, hit }) {
    const { columns, coulomb } = SOURCE_TYPES[type];
    const sites = coulomb ? 1 : sliceVolume(lattice);
    const random = new RandomStream(deriveKey(type, seed, trajectory, time, hit));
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
    const support = coulomb ? ('uniform' as const) : ('slice' as const);
    return { lattice, origin: coordinate.parse([0, 0, 0, time]), support, columns, spinors };
  },
});

/**
 * γ₅ G(x, t_f) exp(+i p·(x − x₀)) at t_f = τ + separation, from one column of the spectator. Where t_f wraps round T
 * there is no sign to add: the three quarks form a closed loop, which crosses the boundary an even number of times
 * or carries its sign in the propagators.
 */
export const sequentialSource = defineStage({
  name: 'source.sequential',
  version: 1,
  params: z.object({ origin: coordinate, separation: z.int().positive(), momentum: spatialVector }),
  inputs: { spectator: propagator },
  output: sourceField,
  run({ origin, separation, momentum }, { spectator: { lattice, quark } }) {
    const sinkTime = (origin[3] + separation) % lattice[3];
    const wave = planeWave(lattice, momentum, origin, 1);
    const length = sliceVolume(lattice) * SPINOR;
    const spinors = quark.slice(sinkTime * length, (sinkTime + 1) * length);
    for (let at = 0; at < length; at += 2) {
      const site = Math.floor(at / SPINOR);
      const gamma5 = at % SPINOR < SPINOR / 2 ? 1 : -1;
      const re = gamma5 * spinors[at];
      const im = gamma5 * spinors[at + 1];
      spinors[at] = re * wave[2 * site] - im * wave[2 * site + 1];
      spinors[at + 1] = re * wave[2 * site + 1] + im * wave[2 * site];
    }
    return { lattice, origin: coordinate.parse([0, 0, 0, sinkTime]), support: 'slice' as const, columns: 1, spinors };
  },
});
