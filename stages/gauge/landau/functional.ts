/** The functional F = Σ Re tr U′ of one gauge configuration on a device, and the steps by which it is maximised. */
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import type { Memory } from '../../support/kernels/memory.js';
import { neighbourTable } from '../../support/lattice/geometry.js';
import { MATRIX } from '../../support/lattice/su3.js';
import { openPreconditioner } from './fourier.js';
import { landauKernels } from './kernels.js';
import { COMPONENTS, Layout, LINKS, SITES_PER_BLOCK } from './layout.js';

export type Functional = Awaited<ReturnType<typeof openFunctional>>;

/** Starts from g = 1. */
export async function openFunctional(device: Device, field: GaugeField) {
  const [X, Y, Z, T] = field.lattice;
  const kernels = await device.load(landauKernels(device.engine.width));
  const layout = new Layout(field.lattice, device.engine.width / 2);
  const { sites, segments, lanes } = layout;
  const blocks = Math.ceil(sites / SITES_PER_BLOCK);
  const algebraField = () => device.field(sites * layout.siteBytes(COMPONENTS));
  const fields = {
    links: device.field(sites * layout.siteBytes(LINKS * MATRIX)),
    g: device.field(sites * 8 * MATRIX * layout.rowLength),
    gradient: algebraField(),
    preconditioned: algebraField(),
    direction: algebraField(),
    sums: device.allocate(blocks * layout.siteBytes(1)),
    next: device.table(neighbourTable([X, Y, Z, 1])),
  };
  const precondition = openPreconditioner(device, kernels, layout);
  const launch = (name: keyof typeof kernels, more: Record<string, number | Memory> = {}) =>
    kernels[name]({ ...layout.sizes, ...fields, ...more }, sites, SITES_PER_BLOCK);

  layout.writeLinks(fields.links, field);
  layout.writeIdentity(fields.g);
  launch('gradient');
  return {
    /** The scalar product of the gradient with a field, summed in an order that depends on neither lanes nor threads. */
    gradientTimes(other: 'gradient' | 'preconditioned' | 'direction'): number {
      launch('overlap', { other: fields[other] });
      const sums = fields.sums.f64;
      let total = 0;
      for (let block = 0; block < blocks; block++)
        for (let t = 0; t < T; t++) total += sums[block * segments * lanes + t];
      return total;
    },
    /** preconditioned ← gradient / p̂² */
    precondition: () => precondition(fields.gradient, fields.preconditioned),
    /** direction ← preconditioned + β direction */
    turn: (beta: number) => launch('turn', { beta }),
    /** Moves g along the direction, and finds the gradient there. */
    move(step: number): void {
      launch('move', { step });
      launch('gradient');
    },
    transformation: () => layout.readTransformation(fields.g),
  };
}
