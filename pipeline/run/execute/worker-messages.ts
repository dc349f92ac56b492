/** What a run and its worker processes tell each other. */
import type { MachineOptions } from '../../../stages/support/kernels/machine.js';
import type { Outcome } from './task.js';

export interface WorkerSetup {
  /** The store's folder. */
  root: string;
  plugins: string[];
  machine: MachineOptions;
}

/** A worker is sent a batch of tasks, and reports on them in the same order. */
export type WorkerMessage = { progress: number[] } | { outcomes: Outcome[] };
