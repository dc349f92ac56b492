import { coordinate, lattice, type Coordinate, type Lattice } from '../../../schemas/lattice.js';
import { z } from 'zod';
import { siteAt, sliceVolume, volume } from '../lattice/geometry.js';
import { volumeWave } from '../lattice/momentum.js';
import type { ArtifactType } from '../stage.js';
import { namedAxes, numbersOf } from './datasets.js';
import { SPINOR } from './propagator.js';

/** `point`: one spinor, at the origin. `uniform`: one spinor, on every site of the slice. `slice`: one for each site. */
const support = z.enum(['point', 'uniform', 'slice']);

/** The k of a plane wave exp(2π i Σ k_μ x_μ / L_μ). In antiperiodic time, k_t is a half. */
export const waveNumbers = z.tuple([z.int(), z.int(), z.int(), z.number()]);

/**
 * The columns of one source, each the right-hand side of one inversion. It lives on the time slice of `origin`, unless
 * it has a `wave`.
 */
export interface SourceField {
  lattice: Lattice;
  origin: Coordinate;
  support: z.infer<typeof support>;
  /** Set for a volume source, which has its one spinor times this plane wave on every site of the lattice. */
  wave?: z.infer<typeof waveNumbers>;
  columns: number;
  /** Indexed by column, then site (one, or all of the slice), then spinor. */
  spinors: Float64Array;
}

export const sourceField: ArtifactType<SourceField> = {
  kind: 'source',
  isField: true,
  encode: ({ lattice, origin, support, wave, columns, spinors }) => ({
    attributes: {
      lattice,
      origin,
      support,
      ...(wave && { wave }),
      description: wave
        ? 'quark sources on every site x: these spinors times exp(2 pi i sum of wave[mu] x[mu] / lattice[mu])'
        : 'quark sources on the time slice of origin: at that point, uniform over the slice, or site by site (x fastest)',
    },
    datasets: {
      spinors: {
        type: 'complex128',
        ...namedAxes({ column: columns, site: spinors.length / (columns * SPINOR), spin: 4, colour: 3 }),
        data: spinors,
      },
    },
  }),
  decode: (artifact) => ({
    lattice: lattice.parse(artifact.attributes.lattice),
    origin: coordinate.parse(artifact.attributes.origin),
    support: support.parse(artifact.attributes.support),
    ...(artifact.attributes.wave !== undefined && { wave: waveNumbers.parse(artifact.attributes.wave) }),
    spinors: numbersOf(artifact, 'spinors'),
    columns: artifact.datasets.spinors.shape[0],
  }),
};

/** One column, written out over the source's whole time slice. */
export function sourceSlice({ lattice, origin, support, spinors }: SourceField, column: number): Float64Array {
  const sites = sliceVolume(lattice);
  if (support === 'slice') return spinors.subarray(column * sites * SPINOR, (column + 1) * sites * SPINOR);
  const slice = new Float64Array(sites * SPINOR);
  const spinor = spinors.subarray(column * SPINOR, (column + 1) * SPINOR);
  if (support === 'point') slice.set(spinor, (siteAt(lattice, origin) % sites) * SPINOR);
  else for (let site = 0; site < sites; site++) slice.set(spinor, site * SPINOR);
  return slice;
}

/** One column, written out on consecutive sites from `firstSite` on. It is zero on all the others. */
export function columnOf(source: SourceField, column: number) {
  const { lattice, origin, wave, spinors } = source;
  if (!wave) return { firstSite: origin[3] * sliceVolume(lattice), values: sourceSlice(source, column) };
  const phases = volumeWave(lattice, wave, 1);
  const spinor = spinors.subarray(column * SPINOR, (column + 1) * SPINOR);
  const values = new Float64Array(volume(lattice) * SPINOR);
  for (let phase = 0, at = 0; phase < phases.length; phase += 2)
    for (let n = 0; n < SPINOR; n += 2, at += 2) {
      values[at] = phases[phase] * spinor[n] - phases[phase + 1] * spinor[n + 1];
      values[at + 1] = phases[phase] * spinor[n + 1] + phases[phase + 1] * spinor[n];
    }
  return { firstSite: 0, values };
}

/** The unit matrix in spin and colour. */
export const unitColumns = () => ({
  columns: 12,
  spinors: Float64Array.from({ length: 12 * SPINOR }, (_, k) => (k % (SPINOR + 2) === 0 ? 1 : 0)),
});
