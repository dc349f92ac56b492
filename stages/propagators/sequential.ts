import { z } from 'zod';
import { coordinate, spatialVector } from '../../schemas/lattice.js';
import { propagator, SPINOR } from '../support/data/propagator.js';
import { sourceField } from '../support/data/source-field.js';
import { sliceVolume } from '../support/lattice/geometry.js';
import { planeWave } from '../support/lattice/momentum.js';
import { defineStage } from '../support/stage.js';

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
