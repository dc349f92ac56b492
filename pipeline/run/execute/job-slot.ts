/** One of a run's jobs. It does light work in this process, until heavy work makes it start a worker. */
import { fork, type ChildProcess } from 'node:child_process';
import { once } from 'node:events';
import { addressLimit, memoryAdvice } from '../../../stages/support/kernels/address-space.js';
import type { Node } from '../../plan/graph.js';
import { isHeavy } from '../../plan/nodes.js';
import { frugalStart } from '../../start/address-space.js';
import type { TaskExecutor } from './task-executor.js';
import type { Outcome, Task } from './task.js';
import type { WorkerMessage, WorkerSetup } from './worker-messages.js';

const ENDED: Outcome = { is: 'crashed', message: 'the run has ended' };

interface Errand {
  task: Task;
  progress: (fraction: number) => void;
  finish: (outcome: Outcome) => void;
}

export class JobSlot {
  private worker?: ChildProcess;
  private closed = false;
  private readonly gathered: Errand[] = [];

  constructor(
    private readonly here: TaskExecutor,
    private readonly setup: WorkerSetup,
  ) {}

  /** Tasks that come in the same turn of the event loop are done together. */
  async perform(node: Node, task: Task, progress: (fraction: number) => void): Promise<Outcome> {
    const away = (isHeavy(node) || this.worker) && node.runsIn !== 'caller';
    if (this.closed) return ENDED;
    if (!away) return this.here.perform(node.stage, task, progress);
    return new Promise((finish) => {
      if (this.gathered.push({ task, progress, finish }) === 1) setImmediate(() => this.send(this.gathered.splice(0)));
    });
  }

  /** Ends the worker at once. All that it finished is in the store. */
  async close(): Promise<void> {
    this.closed = true;
    if (this.worker?.kill('SIGKILL')) await once(this.worker, 'exit');
  }

  private start() {
    const { execArgv, env } = frugalStart();
    const worker = fork(new URL('../../programs/worker.js', import.meta.url), [JSON.stringify(this.setup)], {
      execArgv,
      env,
      stdio: ['ignore', 2, 2, 'ipc'],
    });
    const forget = () => this.worker === worker && (this.worker = undefined);
    return worker.on('exit', forget).on('error', forget);
  }

  private send(errands: Errand[]) {
    if (this.closed) return errands.forEach(({ finish }) => finish(ENDED));
    const worker = (this.worker ??= this.start());
    const finish = (outcomes: Outcome[]) => {
      worker.off('message', hear).off('exit', ended).off('error', broken);
      errands.forEach((errand, place) => errand.finish(outcomes[place]));
    };
    const crash = (message: string) => finish(errands.map(() => ({ is: 'crashed', message })));
    const hear = (message: WorkerMessage) =>
      'outcomes' in message
        ? finish(message.outcomes)
        : message.progress.forEach((fraction, place) => errands[place].progress(fraction));
    const broken = ({ message }: Error) => crash(`its worker was lost (${message})`);
    const ended = (status: number | null, signal: string | null) => {
      // Under a limit on its address space, V8 aborts before the kernel has cause to kill.
      const isStarved = signal === 'SIGKILL' || (addressLimit() < Infinity && /ABRT|TRAP/.test(signal ?? ''));
      const hint = isStarved ? `, as happens when memory runs out; ${memoryAdvice()}` : '';
      crash(`its worker ended with ${signal ?? `status ${status}`}${hint}`);
    };
    worker.on('message', hear).on('exit', ended).on('error', broken);
    worker.send(errands.map(({ task }) => task));
  }
}
