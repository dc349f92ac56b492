/** Generated and gauge-fixed fields, and plain Wilson loops to check them by. */
import { gaugeFix } from '../../dist/stages/gauge/gauge-fix/index.js';
import { openChain } from '../../dist/stages/gauge/generate/chain.js';
import { landauGaugeFix } from '../../dist/stages/gauge/landau/index.js';
import { unitField } from '../../dist/stages/support/data/gauge-field.js';
import { openMachine } from '../../dist/stages/support/kernels/machine.js';
import { neighbourTable, volume } from '../../dist/stages/support/lattice/geometry.js';
import { plaquette } from '../../dist/stages/support/lattice/observables.js';
import { multiply, setIdentity } from '../../dist/stages/support/lattice/su3.js';
import { errorOfMean, mean } from './study.js';

/** A machine that closes when the test ends. */
export async function machineFor(t, backend = 'auto', threads = 1) {
  const machine = await openMachine({ backend, threads });
  t.teardown(() => machine.close());
  return machine;
}

/** The field that a stage gives, with its `notes`. */
export async function runOn(machine, stage, params, inputs = {}) {
  const notes = {};
  const context = { machine: async () => machine, note: (more) => Object.assign(notes, more), progress() {} };
  return { ...(await stage.run(stage.params.parse(params), inputs, context)), notes };
}

export const fixOn = (machine, field, goal = {}) =>
  runOn(machine, gaugeFix, { tolerance: 1e-14, maxIterations: 20_000, ...goal }, { field });

export const landauOn = (machine, field, goal = {}) =>
  runOn(machine, landauGaugeFix, { tolerance: 1e-14, maxIterations: 20_000, ...goal }, { field });

export const sameBits = (a, b) => Buffer.from(a.links.buffer).equals(Buffer.from(b.links.buffer));

/** The mean of Re tr / 3 of the loops of `long` × 1 links, over all places and orientations. */
export function wilsonLoop({ lattice, links }, long) {
  const next = neighbourTable(lattice);
  let path = new Float64Array(18);
  let longer = new Float64Array(18);
  let sum = 0;
  for (let start = 0; start < volume(lattice); start++)
    for (let mu = 0; mu < 4; mu++)
      for (const nu of [0, 1, 2, 3].filter((nu) => nu !== mu)) {
        setIdentity(path, 0);
        let site = start;
        for (const step of [...Array(long).fill(mu), nu, ...Array(long).fill(mu + 4), nu + 4]) {
          const reached = next[8 * site + step];
          multiply(longer, 0, path, 0, links, 18 * (4 * (step < 4 ? site : reached) + (step % 4)), false, step >= 4);
          [path, longer, site] = [longer, path, reached];
        }
        sum += path[0] + path[8] + path[16];
      }
  return sum / (36 * volume(lattice));
}

/** The mean of `observe` along a chain, and its error from ten bins, after 40 updates from a cold start. */
export const sampleChain = (machine, { lattice, action, beta, updates }, observe = (field) => plaquette(field).mean) =>
  machine.run(async (device) => {
    const chain = await openChain(device, unitField(lattice), action, beta);
    const bins = Array.from({ length: 10 }, () => []);
    for (let update = -40; update < updates; update++) {
      chain.update(1, update);
      if (update >= 0) bins[Math.floor((10 * update) / updates)].push(observe(chain.field()));
    }
    return { value: mean(bins.map(mean)), error: errorOfMean(bins.map(mean)) };
  });
