/** Chooses a vector back end, and lends it to stages. */
import { Refusal } from '../../../schemas/errors.js';
import { compilerName, hasCompiler, NoBuild } from './compiler.js';
import { Device } from './device.js';
import type { Backend } from './engine.js';
import { WASM_WIDTH } from './emit-wasm.js';
import { openNative, vectorWidth } from './native.js';
import { mostThreads, Team } from './team.js';
import { openWasm } from './wasm.js';

export type { Backend };

export interface MachineOptions {
  backend: Backend | 'auto';
  threads: number;
}

/** A vector back end with its team of threads. */
export interface Machine {
  /** Under `auto` with no compiler, this turns from `native` to `wasm` at the first kernel that has no cached build. */
  readonly backend: Backend;
  readonly threads: number;
  /** The time on the clock that kernels have run for, which leaves out compiling them. */
  readonly seconds: number;
  /** Lends the device, to one caller at a time. What `work` allocates is freed at its end: copy results out. */
  run<Result>(work: (device: Device) => Promise<Result>): Promise<Result>;
  close(): Promise<void>;
}

/** The back end that `openMachine` would take, and the reason in a few words. Refuses a `native` that cannot be had. */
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
  const otherwise = wanted === 'auto' ? ', and WebAssembly where there is none' : '';
  return { backend: 'native', reason: `there is no C compiler: using cached builds for this processor${otherwise}` };
}

export const widthOf = (backend: Backend) => (backend === 'wasm' ? WASM_WIDTH : vectorWidth());

/** `largestView` is for tests: with it, a small field is split as one of many gigabytes would be. */
export async function openMachine(options: MachineOptions, largestView?: number): Promise<Machine> {
  const wanted = options.backend;
  const engine = await (wanted === 'wasm' ? openWasm(largestView) : openNative(largestView).catch(wasmInstead));
  const threads = Math.min(options.threads, mostThreads());
  const team = new Team(threads);
  let device = new Device(engine, team, threads);
  let queue: Promise<unknown> = Promise.resolve();

  function wasmInstead(error: unknown) {
    if (wanted === 'auto' && error instanceof NoBuild) return openWasm(largestView);
    throw error instanceof NoBuild ? new NoBuild(`${error.message}; use --backend wasm, or install one`) : error;
  }

  async function lend<Result>(work: (device: Device) => Promise<Result>): Promise<Result> {
    const { engine } = device;
    try {
      return await work(device);
    } catch (error) {
      device = new Device(await wasmInstead(error), team, threads);
    } finally {
      engine.release();
    }
    return lend(work);
  }

  return {
    get backend() {
      return device.engine.backend;
    },
    threads,
    get seconds() {
      return team.seconds;
    },
    run(work) {
      const result = queue.then(() => lend(work));
      queue = result.catch(() => undefined);
      return result;
    },
    close: () => team.close(),
  };
}
