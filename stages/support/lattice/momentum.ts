import type { Coordinate, Lattice, SpatialVector } from '../../../schemas/lattice.js';
import { coordinateOf, modulo, sliceVolume } from './geometry.js';

/** exp(sign · i p·(x − x₀)) with p_j = 2π n_j / L_j, as a pair (re, im) for each site of a time slice. */
export function planeWave(lattice: Lattice, momentum: SpatialVector, origin: Coordinate, sign: 1 | -1): Float64Array {
  const wave = new Float64Array(2 * sliceVolume(lattice));
  for (let site = 0; 2 * site < wave.length; site++) {
    const x = coordinateOf(lattice, site);
    let turns = 0;
    for (let j = 0; j < 3; j++)
      turns += modulo((momentum[j] % lattice[j]) * (x[j] - origin[j]), lattice[j]) / lattice[j];
    wave[2 * site] = Math.cos(2 * Math.PI * turns);
    wave[2 * site + 1] = sign * Math.sin(2 * Math.PI * turns);
  }
  return wave;
}
