/** Chooses a back end, starts its threads, and lets one stage at a time compute on it. */
import { Refusal } from '../../../schemas/errors.js';
import { oneAtATime } from '../one-at-a-time.js';
import { compilerName, hasCompiler, NoBuild } from './compiler.js';
import { Device, type Kept } from './device.js';
import type { Backend, Engine } from './engine.js';
import { WASM_WIDTH } from './emit-wasm.js';
import { openNative, vectorWidth } from './native.js';
import { ThreadPool, type Placement } from './thread-pool.js';
import { openWasm } from './wasm.js';

export interface MachineOptions {
  backend: Backend | 'auto';
  threads: number;
}

/** A back end with its pool of threads. */
export interface Machine {
  /** Under `auto` with no compiler, this changes from `native` to `wasm` at the first kernel that is not cached. */
  readonly backend: Backend;
  readonly threads: number;
  /** The wall-clock time spent in kernels so far, not counting their compilation. */
  readonly seconds: number;
  /** The memory of the tables that it keeps from one `run` to the next: see `Device.keep`. */
  readonly keptBytes: number;
  /** Changes the threads, once earlier calls have ended. */
  place(placement: Placement): Promise<void>;
  /** Frees the kept tables, once earlier calls have ended. */
  freeKept(): Promise<void>;
  /** Runs `work` once earlier calls have ended. The device's memory is then freed, so copy results out of it. */
  run<Result>(work: (device: Device) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** The back end that `openMachine` would use, and why. Throws if `native` is asked for and is not available. */
export async function chooseBackend(wanted: MachineOptions['backend']): Promise<{ backend: Backend; reason: string }> {
  if (wanted === 'wasm') return { backend: 'wasm', reason: 'as asked' };
  try {
    await openNative();
  } catch (error) {
    if (!(error instanceof NoBuild)) throw error;
    if (wanted === 'auto') return { backend: 'wasm', reason: `${error.message}; WebAssembly is several times slower` };
    throw new Refusal(`--backend native: ${error.message}; install gcc or clang, set CC, or use --backend wasm`);
  }
  if (hasCompiler()) return { backend: 'native', reason: `compiled for this processor by ${compilerName()}` };
  const otherwise = wanted === 'auto' ? ', and WebAssembly for kernels that are not cached' : '';
  return { backend: 'native', reason: `there is no C compiler: using cached builds for this processor${otherwise}` };
}

export const widthOf = (backend: Backend) => (backend === 'wasm' ? WASM_WIDTH : vectorWidth());

/** `largestView` is for tests: with it, a small field is split as one of many gigabytes would be. */
export async function openMachine(options: MachineOptions, largestView?: number): Promise<Machine> {
  const wanted = options.backend;
  let engine = await (wanted === 'wasm' ? openWasm(largestView) : openNative(largestView).catch(fallBackToWasm));
  const pool = new ThreadPool();
  await pool.place({ threads: options.threads });
  const inTurn = oneAtATime();
  let kept: Kept | undefined;

  /** Rethrows every error but a missing native build under `auto`. */
  function fallBackToWasm(error: unknown) {
    if (!(error instanceof NoBuild)) throw error;
    if (wanted === 'auto') return openWasm(largestView);
    throw new NoBuild(`${error.message}; use --backend wasm, or install a C compiler`);
  }

  function freeKept(): void {
    kept = undefined;
    engine.release(0);
  }

  async function loadTouch() {
    const program = engine.touchProgram;
    if (!program) return undefined;
    // A single thread is always the first to touch a page. Without this kernel, pages that are never used take no memory.
    if (pool.threads === 1) return undefined;
    const kernels = [{ name: 'touch', arguments: ['start'] }];
    const [touch] = await pool.loadOnce('touch', async () => ({ program, kernels }));
    return touch;
  }

  async function runOnDevice<Result>(work: (device: Device) => Promise<Result>): Promise<Result> {
    const device = new Device(engine, pool, await loadTouch(), kept);
    let fallback: Engine;
    try {
      return await work(device);
    } catch (error) {
      fallback = await fallBackToWasm(error);
    } finally {
      kept = device.close();
    }
    freeKept();
    engine = fallback;
    return runOnDevice(work);
  }

  async function place(placement: Placement): Promise<void> {
    const hasMoved = await pool.place(placement);
    // The tables would now be in another NUMA node than the threads that read them.
    if (hasMoved) freeKept();
  }

  return {
    get backend() {
      return engine.backend;
    },
    get threads() {
      return pool.threads;
    },
    get seconds() {
      return pool.seconds;
    },
    get keptBytes() {
      return kept?.bytes ?? 0;
    },
    place: (placement) => inTurn(() => place(placement)),
    freeKept: () => inTurn(async () => freeKept()),
    run: (work) => inTurn(() => runOnDevice(work)),
    async close() {
      await inTurn(async () => freeKept());
      await pool.close();
    },
  };
}
