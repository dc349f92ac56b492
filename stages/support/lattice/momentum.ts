import type { Coordinate, Lattice, SpatialVector } from '../../../schemas/lattice.js';
import type { FourMomentum } from '../../../schemas/measurements/vertices.js';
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

/** exp(sign · i p·x) with p_μ = 2π k_μ / L_μ, as a pair (re, im) for each site of the lattice. */
export function volumeWave(lattice: Lattice, [x, y, z, k]: FourMomentum, sign: 1 | -1): Float64Array {
  const T = lattice[3];
  const inSpace = planeWave(lattice, [x, y, z], [0, 0, 0, 0], sign);
  const wave = new Float64Array(T * inSpace.length);
  for (let t = 0; t < T; t++) {
    const angle = (sign * 2 * Math.PI * modulo(k * t, T)) / T;
    const cos = Math.cos(angle);
    const sin = Math.sin(angle);
    for (let from = 0, to = t * inSpace.length; from < inSpace.length; from += 2, to += 2) {
      wave[to] = cos * inSpace[from] - sin * inSpace[from + 1];
      wave[to + 1] = cos * inSpace[from + 1] + sin * inSpace[from];
    }
  }
  return wave;
}

/** a p_μ = 2π k_μ / L_μ */
export const inLatticeUnits = (lattice: Lattice, k: number[]) => k.map((n, mu) => (2 * Math.PI * n) / lattice[mu]);
