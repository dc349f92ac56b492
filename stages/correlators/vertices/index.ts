import { z } from 'zod';
import { GAMMA_NAMES } from '../../../schemas/channels.js';
import { forSlices } from '../../support/contraction/slices.js';
import { correlators } from '../../support/data/correlators.js';
import { propagator, type Propagator } from '../../support/data/propagator.js';
import { waveNumbers } from '../../support/data/source-field.js';
import { CLASSES, INDEX_PAIRS, MATRIX_ENTRIES, OPERATORS, VERTEX_CHANNELS } from '../../support/data/vertices.js';
import type { Device } from '../../support/kernels/device.js';
import { combination, transpose, type ComplexMatrix } from '../../support/lattice/complex-matrix.js';
import { sliceVolume, volume } from '../../support/lattice/geometry.js';
import { volumeWave } from '../../support/lattice/momentum.js';
import { defineStage, many } from '../../support/stage.js';
import { GAMMAS, GROUP, MATRICES_PER_SLICE, SUMS, vertexKernels } from './kernel.js';

const MATRIX = 2 * MATRIX_ENTRIES;

/** The waves of the two volume sources. */
const params = z.object({ incomingWave: waveNumbers, outgoingWave: waveNumbers });

/** The kernel's sums, averaged over the lattice. */
async function averageOverSites(device: Device, waves: z.output<typeof params>, columns: Propagator[]) {
  const [{ lattice }] = columns;
  const { contract } = await device.load(vertexKernels);
  const means = new Float64Array(MATRICES_PER_SLICE * MATRIX);
  const values = {
    incomingWave: device.table(volumeWave(lattice, waves.incomingWave, -1), 'f64'),
    outgoingWave: device.table(volumeWave(lattice, waves.outgoingWave, -1), 'f64'),
    pairs: device.table(INDEX_PAIRS.flat()),
    groups: sliceVolume(lattice) / GROUP,
    sums: device.allocate(lattice[3] * means.byteLength),
  };
  const fields = columns.map(({ quark }) => quark);
  forSlices(device, lattice, fields, (slices, count) => contract({ ...values, ...slices }, count, 1));
  const sums = values.sums.f64;
  for (let t = 0; t < lattice[3]; t++) for (let n = 0; n < means.length; n++) means[n] += sums[t * means.length + n];
  const sites = volume(lattice);
  return means.map((sum) => sum / sites);
}

/** The matrices of `VERTEX_CHANNELS`. An operator's vertex is Π_abcd = 2 (W_abcd − W_adcb). */
function channelsFrom(means: Float64Array): ComplexMatrix[] {
  const matrixAt = (place: number) => means.subarray(place * MATRIX, (place + 1) * MATRIX);
  const fourQuark = OPERATORS.flatMap((classes) =>
    INDEX_PAIRS.map((_, pair) =>
      combination(
        classes.flatMap(([name, sign]) => {
          const W = matrixAt(SUMS.fourQuark + Object.keys(CLASSES).indexOf(name) * INDEX_PAIRS.length + pair);
          return [
            [2 * sign, W],
            [-2 * sign, transpose(W)],
          ];
        }),
      ),
    ),
  );
  const bilinears = GAMMA_NAMES.map((name) => matrixAt(SUMS.bilinears + GAMMAS.indexOf(name)));
  return [matrixAt(SUMS.legs), matrixAt(SUMS.legs + 1), ...bilinears, ...fourQuark];
}

/**
 * The legs S = Σ_x G / V, the bilinears Σ_x Ḡ₂ Γ G₁ / V and the four-quark vertices of one configuration. Each G is the
 * twelve solutions on a volume source, divided by the phase of that source, and Ḡ = γ₅ G† γ₅.
 */
export const contractVertices = defineStage({
  name: 'contract.vertices',
  version: 1,
  params,
  inputs: { incoming: many(propagator), outgoing: many(propagator) },
  output: correlators,
  kernels: () => [vertexKernels],
  mostThreads: (lattice) => lattice[3],
  async run(waves, { incoming, outgoing }, context) {
    const machine = await context.machine();
    const means = await machine.run((device) => averageOverSites(device, waves, [...incoming, ...outgoing]));
    const values = new Float64Array(VERTEX_CHANNELS.length * MATRIX);
    channelsFrom(means).forEach((matrix, channel) => values.set(matrix, channel * MATRIX));
    return { channels: VERTEX_CHANNELS, T: MATRIX_ENTRIES, values };
  },
});
