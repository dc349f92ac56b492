/** A Markov chain of quenched fields, held in single precision on a vector back end. */
import { Failure } from '../../../schemas/errors.js';
import type { GaugeAction } from '../../../schemas/physics.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device, Launch } from '../../support/kernels/device.js';
import { formatLattice, neighbourTable } from '../../support/lattice/geometry.js';
import { deriveKey } from '../../support/lattice/random.js';
import { MATRIX, reunitarise } from '../../support/lattice/su3.js';
import { colourLinks, staplesOf } from './action.js';
import { IMAGINARY, LINK_FLOATS } from './staple-kernel.js';
import { GROUP, updateKernels } from './update-kernels.js';

const GROUPS_PER_BLOCK = 16;
const OVER_RELAXATIONS = 3;

export async function openChain(device: Device, start: GaugeField, action: GaugeAction, beta: number) {
  const { lattice } = start;
  if (lattice.some((extent) => extent < 4 || extent % 2))
    throw new Failure(`the heat bath needs even extents of at least 4, and the lattice is ${formatLattice(lattice)}`);
  const kernels = await device.load(updateKernels(action));

  const count = start.links.length / MATRIX;
  const links = device.field(4 * LINK_FLOATS * count);
  /** `at` is where the link begins in `floats`. */
  const forEachLink = (visit: (link: number, floats: Float32Array, at: number) => void) =>
    links.inChunks(count, 4 * LINK_FLOATS, ({ f32 }, first, end) => {
      for (let link = first; link < end; link++) visit(link, f32, LINK_FLOATS * (link - first));
    });
  forEachLink((link, floats, at) => {
    for (let entry = 0; entry < 9; entry++) {
      floats[at + entry] = start.links[MATRIX * link + 2 * entry];
      floats[at + IMAGINARY + entry] = start.links[MATRIX * link + 2 * entry + 1];
    }
  });

  const key = device.table([0, 0]);
  const shared = { links, key, next: device.table(neighbourTable(lattice)), thirdOfBeta: beta / 3 };
  const directions = [0, 1, 2, 3];
  const passes = directions.map((mu) => {
    const otherDirections = device.table(directions.filter((nu) => nu !== mu));
    return colourLinks(lattice, shared.next.i32, staplesOf(action), mu).map((sites) => {
      // Spare lanes repeat the last link, and write the same result.
      while (sites.length % GROUP) sites.push(sites[sites.length - 1]);
      // The kernel prefetches for the next site, so the table needs one more entry.
      const values = { ...shared, mu, otherDirections, sites: device.table([...sites, 0]) };
      return { values, groups: sites.length / GROUP };
    });
  });

  function updateDirection(kernel: Launch, mu: number): void {
    for (const { values, groups } of passes[mu]) kernel(values, groups, GROUPS_PER_BLOCK);
  }

  const chain = {
    /** One heat-bath sweep. Its random numbers depend only on the labels and the link. */
    heatBath(...labels: number[]): void {
      for (const mu of directions) {
        key.i32.set(deriveKey('heat bath', ...labels, mu));
        updateDirection(kernels.heatBath, mu);
      }
    },
    overRelax(): void {
      for (const mu of directions) updateDirection(kernels.overRelax, mu);
    },
    /** One heat-bath sweep, and three of over-relaxation. */
    update(...labels: number[]): void {
      chain.heatBath(...labels);
      for (let n = 0; n < OVER_RELAXATIONS; n++) chain.overRelax();
    },
    /** The current field, projected onto SU(3) in double precision. */
    field(): GaugeField {
      const result = new Float64Array(MATRIX * count);
      forEachLink((link, floats, at) => {
        for (let entry = 0; entry < 6; entry++) {
          result[MATRIX * link + 2 * entry] = floats[at + entry];
          result[MATRIX * link + 2 * entry + 1] = floats[at + IMAGINARY + entry];
        }
        reunitarise(result, MATRIX * link);
      });
      return { lattice, links: result };
    },
  };
  return chain;
}
