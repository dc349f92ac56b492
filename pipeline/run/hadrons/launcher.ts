/**
 * Gathers the solves that wait for Hadrons into launches, and runs one launch at a time. The next begins once the solutions
 * of the last have been checked. So a run needs the scratch space and the ranks of only one.
 */
import type { Store } from '../../../artifacts/store.js';
import { groupBy } from '../../../schemas/collections.js';
import { oneAtATime } from '../../../stages/support/one-at-a-time.js';
import type { Node } from '../../plan/graph.js';
import { launchKey } from '../batches.js';
import { memoryLimit } from '../estimate/machine-limits.js';
import type { Delivery, Outcome, Task } from '../execute/task.js';
import type { HadronsCommand } from './command.js';
import { couldNotStart } from './failure.js';
import { Launch, type LaunchSetting, type NoSolution, type Request } from './launch.js';
import { Scratch } from './scratch.js';

/** What a solve has from its launch. */
interface Solved {
  launch: Launch;
  delivery: Delivery;
}

interface Waiting extends Pick<Request, 'node' | 'task'> {
  resolve(answer: Solved | NoSolution): void;
  reject(error: unknown): void;
  /** Ends when the solve has been completed, has failed, or has gone on to another launch. */
  tried: Promise<void>;
}

export class Launcher {
  private readonly ending = new AbortController();
  private readonly setting: LaunchSetting;
  private readonly memory = memoryLimit();
  private readonly inTurn = oneAtATime();
  private readonly waiting: Waiting[] = [];
  /** The solutions of tasks that will be tried again, because their worker crashed or an input was deleted. */
  private readonly retained = new Map<Node, Solved>();
  private running: Promise<unknown> = Promise.resolve();
  /** Set once the command has turned out to be missing. Later launches then fail without writing their inputs. */
  private refusal?: Outcome;

  /** `jobs` is the number of solutions that may be checked at once. */
  constructor(
    command: HadronsCommand,
    store: Store,
    private readonly jobs: number,
  ) {
    this.setting = { command, store, scratch: new Scratch(), signal: this.ending.signal };
  }

  /** Has Hadrons solve for a task, and then calls `complete` with the task and its delivery. */
  async perform(node: Node, task: Task, complete: (task: Task) => Promise<Outcome>): Promise<Outcome> {
    // A launch that does not reach some solves has failed another, so this loop ends.
    for (;;) {
      let markTried!: () => void;
      const tried = new Promise<void>((resolve) => (markTried = resolve));
      try {
        const solved = this.retained.get(node) ?? (await this.request({ node, task, tried }));
        if ('delivery' in solved) {
          const outcome = await complete({ ...task, delivery: solved.delivery });
          return this.conclude(node, solved, outcome);
        }
        if (solved.is !== 'not reached') return solved;
      } finally {
        markTried();
      }
    }
  }

  /** Ends the ranks, and deletes all scratch files. */
  async close(): Promise<void> {
    this.ending.abort();
    await this.running.catch(() => undefined);
    this.setting.scratch.close();
  }

  private conclude(node: Node, solved: Solved, outcome: Outcome): Outcome {
    const { launch, delivery } = solved;
    if (outcome.is === 'lost' || outcome.is === 'crashed') {
      this.retained.set(node, solved);
      launch.keepLogs();
      return outcome;
    }
    this.retained.delete(node);
    this.setting.scratch.remove(delivery.path);
    if (outcome.is !== 'failed' || outcome.interruption) return outcome;
    return { is: 'failed', message: launch.withLog(`Hadrons' solution was not accepted: ${outcome.message}`) };
  }

  /** Requests that come in the same turn of the event loop are gathered. */
  private request(solve: Omit<Waiting, 'resolve' | 'reject'>): Promise<Solved | NoSolution> {
    if (this.waiting.length === 0) setImmediate(() => this.dispatch());
    return new Promise((resolve, reject) => this.waiting.push({ ...solve, resolve, reject }));
  }

  private dispatch(): void {
    for (const solves of groupBy(this.waiting.splice(0), ({ node }) => launchKey(node)).values())
      this.inTurn(() => this.launch(solves)).catch((error) => solves.forEach(({ reject }) => reject(error)));
  }

  private async launch(solves: Waiting[]): Promise<void> {
    const { refusal, setting } = this;
    setting.signal.throwIfAborted();
    if (refusal) return solves.forEach(({ resolve }) => resolve(refusal));
    const requests = solves.map(({ node, task, resolve }): Request => ({
      node,
      task,
      answer: (answer) => resolve('is' in answer ? answer : { launch, delivery: answer }),
    }));
    const launch = new Launch(requests, setting);
    this.running = launch.run(solves.every(({ node }) => this.fitsBesideHadrons(node)));
    await this.running;
    if (couldNotStart(launch.status ?? 0))
      this.refusal = {
        is: 'failed',
        message: launch.withLog('the command for Hadrons could not be started'),
        isRepeat: true,
      };
    await Promise.all(solves.map(({ tried }) => tried));
    launch.removeLogs();
  }

  /** Whether this machine has the memory for all its jobs to check such solves while its share of the ranks is at work. */
  private fitsBesideHadrons({ cost, delegated }: Node): boolean {
    const machines = Number(process.env.SLURM_JOB_NUM_NODES) || 1;
    return this.jobs * cost.memory + (delegated?.memory ?? 0) / machines <= this.memory;
  }
}
