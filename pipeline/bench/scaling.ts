/** How the kernels' speed grows with their threads on this machine. The threads are placed as those of a run are. */
import { openChain } from '../../stages/gauge/generate/chain.js';
import { unitField } from '../../stages/support/data/gauge-field.js';
import type { Device } from '../../stages/support/kernels/device.js';
import { median } from '../../stages/support/statistics/resampling.js';
import { coresOf, localTopology } from '../run/estimate/topology.js';
import { CorePool } from '../run/schedule/core-pool.js';
import { counted } from '../units.js';
import { openIterating, type BenchmarkLattice } from './lattice.js';
import { secondsFor, type Figure } from './timer.js';

/** Each measurement is repeated for about this long, so that all of them take under a minute on any number of cores. */
const SECONDS_EACH = 0.5;
const FEWEST_REPEATS = 3;

const BETA = 6;

/** The powers of two below `most`, and `most` itself. */
export function threadCounts(most: number): number[] {
  const counts = [];
  for (let threads = 1; threads < most; threads *= 2) counts.push(threads);
  return [...counts, most];
}

function placementOf(threads: number) {
  const topology = localTopology();
  if (threads > coresOf(topology)) return { threads };
  const cores = new CorePool(topology);
  const grant = cores.take({ least: threads, wanted: threads, staysInNode: false });
  return (grant && cores.placementOf(grant)) ?? { threads };
}

async function medianSeconds(work: () => unknown): Promise<number> {
  const began = performance.now();
  const times: number[] = [];
  while (times.length < FEWEST_REPEATS || performance.now() - began < 1000 * SECONDS_EACH)
    times.push(await secondsFor(work));
  return median(times);
}

/** Neither cost depends much on the links, so this needs no thermalised field. */
export async function* scaling({ machine, lattice, quark }: BenchmarkLattice): AsyncGenerator<Figure> {
  const field = unitField(lattice);
  const works: Record<string, (device: Device) => Promise<() => unknown>> = {
    'a CG iteration': (device) => openIterating(device, field, quark),
    async 'a Wilson heat-bath sweep'(device) {
      const chain = await openChain(device, field, 'wilson', BETA);
      let sweeps = 0;
      return () => chain.heatBath(sweeps++);
    },
  };
  const counts = threadCounts(machine.threads);
  for (const [name, open] of Object.entries(works)) {
    let onOneThread: number | undefined;
    for (const threads of counts) {
      await machine.place(placementOf(threads));
      // The tables are built again, so that these threads are the first to touch them.
      await machine.freeKept();
      const seconds = await machine.run(async (device) => medianSeconds(await open(device)));
      onOneThread ??= seconds;
      yield { what: `${name} on ${counted(threads, 'thread')}`, seconds, threads, speedUp: onOneThread / seconds };
    }
  }
}
