/** Measures how fast the solver is on a device, in a fraction of a second. */
import { unitField } from '../../support/data/gauge-field.js';
import type { Device } from '../../support/kernels/device.js';
import { volume } from '../../support/lattice/geometry.js';
import { EVEN } from './checkerboard.js';
import type { Speed } from './cost.js';
import { iterationKernels } from './kernels/sweeps.js';
import { openOperator } from './solve.js';

/** A sweep of this field is so short that the operating system seldom interrupts it. */
const field = unitField([4, 4, 4, 8]);

/** An iteration of a real solve, with its share of reliable updates, takes this many times the fastest sweep here. */
const SWEEPS_PER_ITERATION = 4.9;

/** How long to measure. WebAssembly needs longer, since V8 optimises it only after it has run for a while. */
const CPU_SECONDS = { native: 0.05, wasm: 0.4 };

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** Uses the fastest of many sweeps, which nothing interrupted. `isQuiet` is whether the core was otherwise idle. */
export async function measureSolverSpeed(device: Device): Promise<Speed & { isQuiet: boolean }> {
  const { width, backend } = device.engine;
  const action = { ls: width, m5: 1.8, b: 1, c: 0 };
  const operator = await openOperator(device, field, { action, mass: 0.1, twist: [], boundary: 'periodic' });
  const all = iterationKernels(operator.shape, 'half');
  const { toEven } = await device.load({ ...all, key: 'speed', describe: () => ({ toEven: all.describe().toEven }) });
  const fields = { in: operator.field('half'), out: operator.field('half') };
  const began = performance.now();
  const cpu = cpuSeconds();
  let fastest = Infinity;
  while (cpuSeconds() - cpu < CPU_SECONDS[backend]) {
    const start = performance.now();
    operator.apply(toEven, 'half', EVEN, fields);
    fastest = Math.min(fastest, (performance.now() - start) / 1000);
  }
  const isQuiet = (performance.now() - began) / 1000 < 1.15 * CPU_SECONDS[backend];
  return { width, seconds: (SWEEPS_PER_ITERATION * fastest) / volume(field.lattice), isQuiet };
}
