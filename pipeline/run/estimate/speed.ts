/** How fast this machine's kernels are. The measurement is kept in the cache of builds, and never in a store. */
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism, loadavg } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { unlessFailing } from '../../../artifacts/damage.js';
import { isExpected } from '../../../schemas/errors.js';
import { USUAL_SPEED, type Speed } from '../../../stages/propagators/invert/cost.js';
import { cacheFolder } from '../../../stages/support/kernels/compiler.js';
import type { Backend } from '../../../stages/support/kernels/engine.js';
import { vectorWidth } from '../../../stages/support/kernels/native.js';

export interface MachineSpeed extends Speed {
  backend: Backend;
}

const WEEK_MS = 7 * 86_400_000;

/** `isQuiet` says that the machine had little other work during the measurement. */
const savedSpeed = z.object({ width: z.int(), seconds: z.number().positive(), isQuiet: z.boolean(), at: z.number() });

const pathFor = (backend: Backend) => join(cacheFolder(), `speed-${backend === 'wasm' ? backend : vectorWidth()}.json`);

function recall(backend: Backend) {
  const saved = unlessFailing(() => savedSpeed.parse(JSON.parse(readFileSync(pathFor(backend), 'utf8'))));
  return saved && Math.abs(Date.now() - saved.at) < WEEK_MS ? saved : undefined;
}

export const usualSpeed = (backend: Backend | 'auto' = 'auto'): MachineSpeed =>
  backend === 'wasm' ? { backend, ...USUAL_SPEED.wasm } : { backend: 'native', ...USUAL_SPEED.native };

/** The speed as it was last measured, or else that of the usual machine. This measures nothing. */
export function knownSpeed(wanted: Backend | 'auto'): MachineSpeed {
  const usual = usualSpeed(wanted);
  const { width, seconds } = recall(usual.backend) ?? usual;
  return { backend: usual.backend, width, seconds };
}

/** Measures the speed, unless that was done recently on a quiet machine. The best of the recent measurements is kept. */
export async function measureSpeed(wanted: Backend | 'auto'): Promise<MachineSpeed> {
  if (recall(usualSpeed(wanted).backend)?.isQuiet) return knownSpeed(wanted);
  const [{ openMachine }, { measureSolverSpeed }] = await Promise.all([
    import('../../../stages/support/kernels/machine.js'),
    import('../../../stages/propagators/invert/measure-speed.js'),
  ]);
  let speed = usualSpeed(wanted);
  try {
    const machine = await openMachine({ backend: wanted, threads: 1 });
    const measured = await machine.run(measureSolverSpeed).finally(() => machine.close());
    const { backend } = machine;
    const seconds = Math.min(measured.seconds, recall(backend)?.seconds ?? Infinity);
    speed = { backend, width: measured.width, seconds };
    // Work on other cores slows this one too, through shared caches and hardware threads.
    const isQuiet = measured.isQuiet && loadavg()[0] < 0.75 * availableParallelism();
    mkdirSync(cacheFolder(), { recursive: true });
    writeFileSync(pathFor(backend), JSON.stringify({ ...measured, seconds, isQuiet, at: Date.now() }));
  } catch (error) {
    // Without a compiler, or a cache that can be written, the usual speed is good enough for an estimate.
    if (!isExpected(error)) throw error;
  }
  return speed;
}
