/** One of a run's jobs. It does light work in this process, until heavy work makes it start a worker process. */
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import type { Interruption } from '../../../schemas/errors.js';
import { addressLimit, memoryAdvice } from '../../../stages/support/kernels/address-space.js';
import type { Node } from '../../plan/graph.js';
import { isHeavy, isParallel } from '../../plan/nodes.js';
import { childProcessSettings } from '../../start/address-space.js';
import type { TaskExecutor } from './task-executor.js';
import type { Allowance, Outcome, Task } from './task.js';
import type { WorkerMessage, WorkerRequest, WorkerSetup } from './worker-messages.js';

const ENDED: Outcome = { is: 'crashed', message: 'the run has ended' };

/** Signals that come from outside, as when a batch job is cancelled or its node fails. */
const OUTSIDE_SIGNALS = ['SIGTERM', 'SIGHUP', 'SIGBUS'];

export interface TaskObserver {
  progress(fraction: number): void;
  /** The job is free for its next task, though it is still storing the output of this one. */
  computed(): void;
}

interface PendingTask extends TaskObserver {
  node: Node;
  task: Task;
  finish: (outcome: Outcome) => void;
}

/** A stage counts as brief if it takes less than this share of the time of the solve before it. */
const BRIEF_SHARE = 0.1;

/**
 * Whether a node may start while the output of an earlier one is being stored. That output gets its record only when the
 * worker's own thread has a moment for it: in every iteration of a solve, but perhaps not before another stage has ended.
 * A run that is interrupted until then loses the output, so the other stage must be brief.
 */
const mayOverlap = (node: Node, earlier: Node) =>
  isParallel(node) || (!node.runsIn && node.cost.seconds < BRIEF_SHARE * earlier.cost.seconds);

function crashFrom(status: number | null, signal: string | null): Outcome {
  const message = `its worker ended with ${signal ?? `status ${status}`}`;
  // Under a limit on its address space, V8 aborts before the operating system has cause to kill it.
  const ranOutOfMemory = signal === 'SIGKILL' || (addressLimit() < Infinity && /ABRT|TRAP/.test(signal ?? ''));
  if (ranOutOfMemory)
    return {
      is: 'crashed',
      message: `${message}, as happens when memory runs out; ${memoryAdvice()}`,
      interruption: 'memory',
    };
  const interruption: Interruption | undefined = OUTSIDE_SIGNALS.includes(signal ?? '') ? 'signal' : undefined;
  return { is: 'crashed', message, interruption };
}

export class JobSlot {
  private worker?: ChildProcess;
  private closed = false;
  private readonly batch: PendingTask[] = [];
  private batchCount = 0;
  /** The latest batch whose outputs were to be stored in the background. */
  private storing?: { node: Node; ended: Promise<unknown> };

  constructor(
    private readonly inProcess: TaskExecutor,
    private readonly setup: WorkerSetup,
  ) {}

  /** Tasks that come in the same turn of the event loop go to the worker as one batch. */
  async perform(node: Node, task: Task, allowance: Allowance, observer: TaskObserver): Promise<Outcome> {
    if (this.closed) return ENDED;
    const usesWorker = (isHeavy(node) || this.worker) && node.runsIn !== 'caller';
    if (!usesWorker) return this.inProcess.perform(node.stage, task, observer.progress);
    return new Promise((finish) => {
      if (this.batch.length === 0) setImmediate(() => this.sendInTurn(this.batch.splice(0), allowance));
      this.batch.push({ ...observer, node, task, finish });
    });
  }

  /** Ends the worker at once. All that it finished is in the store. */
  async close(): Promise<void> {
    this.closed = true;
    if (this.worker?.kill('SIGKILL')) await once(this.worker, 'exit');
  }

  private start() {
    const { execArgv, env } = childProcessSettings();
    const worker = fork(new URL('../../programs/worker.js', import.meta.url), [JSON.stringify(this.setup)], {
      execArgv,
      env,
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    const forget = () => {
      if (this.worker === worker) this.worker = undefined;
    };
    return worker.on('exit', forget).on('error', forget);
  }

  private async sendInTurn(batch: PendingTask[], allowance: Allowance) {
    const [{ node }] = batch;
    if (this.storing && !mayOverlap(node, this.storing.node)) await this.storing.ended;
    const ended = this.send(batch, allowance);
    if (allowance.storesInBackground) this.storing = { node, ended };
    const outcomes = await ended;
    batch.forEach(({ finish }, place) => finish(outcomes[place]));
  }

  private async send(batch: PendingTask[], allowance: Allowance): Promise<Outcome[]> {
    if (this.closed) return batch.map(() => ENDED);
    const worker = (this.worker ??= this.start());
    const request: WorkerRequest = { id: this.batchCount++, tasks: batch.map(({ task }) => task), allowance };
    return new Promise((resolve) => {
      const finish = (outcomes: Outcome[]) => {
        worker.off('message', onMessage).off('exit', onExit).off('error', onError);
        resolve(outcomes);
      };
      const crash = (outcome: Outcome) => finish(batch.map(() => outcome));
      const onMessage = (message: WorkerMessage) => {
        if (message.id !== request.id) return;
        if ('outcomes' in message) finish(message.outcomes);
        else if ('isComputed' in message) batch.forEach(({ computed }) => computed());
        else message.progress.forEach((fraction, place) => batch[place].progress(fraction));
      };
      const onError = ({ message }: Error) =>
        crash({ is: 'crashed', message: `its worker was lost (${message})`, interruption: 'signal' });
      const onExit = (status: number | null, signal: string | null) => crash(crashFrom(status, signal));
      worker.on('message', onMessage).on('exit', onExit).on('error', onError);
      worker.send(request);
    });
  }
}
