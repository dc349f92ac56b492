/** What a run and its worker processes tell each other. */
import type { MachineOptions } from '../../../stages/support/kernels/machine.js';
import type { Allowance, Outcome, Task } from './task.js';

export interface WorkerSetup {
  /** The store's folder. */
  root: string;
  plugins: string[];
  backend: MachineOptions['backend'];
}

/** A batch of tasks. A worker is sent the next once it has computed the last, which it may still be storing. */
export interface WorkerRequest {
  id: number;
  tasks: Task[];
  allowance: Allowance;
}

/** A worker reports on the tasks of a batch in their order. */
export type WorkerMessage = { id: number } & ({ progress: number[] } | { isComputed: true } | { outcomes: Outcome[] });
