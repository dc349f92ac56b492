/**
 * Runs the nodes that are missing and needed. To `resolve` a node is to see that it has a record, and so a known digest.
 * To `locate` it is to see that its file is in the store too, which matters only where something must read that file.
 */
import { rmSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Claims } from '../../../artifacts/claims.js';
import { Damage } from '../../../artifacts/damage.js';
import { fetchOutput } from '../../../artifacts/remote/fetch.js';
import type { Located, RemoteOutput } from '../../../artifacts/store.js';
import { groupBy } from '../../../schemas/collections.js';
import { Failure, type Interruption } from '../../../schemas/errors.js';
import type { RecipeKey, StageRecord } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import {
  configurationOf,
  describeNode,
  isHeavy,
  isInversion,
  isParallel,
  onlyUnhashedInputs,
  parentsOf,
  readBy,
} from '../../plan/nodes.js';
import { Batcher } from '../batches.js';
import type { CacheState } from '../cache-state.js';
import type { Resources } from '../estimate/resources.js';
import { allowanceFor } from '../execute/allowance.js';
import { JobSlot } from '../execute/job-slot.js';
import { TaskExecutor } from '../execute/task-executor.js';
import { taskOf, type Outcome, type Task } from '../execute/task.js';
import { UsedCheckpoints } from '../checkpoints.js';
import type { HadronsCommand } from '../hadrons/command.js';
import { Launcher } from '../hadrons/launcher.js';
import { launchInputs } from './launch-inputs.js';
import { Queue, type Lease } from './queue.js';
import { SizeCap } from './size-cap.js';
import { ConfigurationGate, rankNodes, usersWithin } from './work-order.js';

export interface RunObserver {
  started(node: Node): void;
  advanced(node: Node, fraction: number): void;
  /** `record` is there if the node ran here. Otherwise the node was found in the store, or will not run. */
  ended(node: Node, record?: StageRecord): void;
  /** `topic` lets a listener pick messages out without reading their words. */
  say(message: string, topic?: 'failure' | 'backend' | 'sharing'): void;
}

export interface RunOptions {
  resources: Resources;
  maxSize?: number;
  /** The command that does the work of delegated nodes. */
  hadrons?: HadronsCommand;
  /** The name that the study is registered under. */
  studyName: string;
  /** Whether this run has all the study's work, and so knows better than the registration which files are awaited. */
  isWholeStudy: boolean;
  observer?: RunObserver;
  /** Ends the run at once. All that had finished is kept. */
  signal?: AbortSignal;
}

export interface RunLog {
  /** What ran here. */
  ran: Map<Node, Pick<StageRecord, 'made' | 'notes'>>;
  /** The nodes that failed, with their messages. The nodes that depend on them were not tried, and are not here. */
  failed: Map<Node, string>;
  /** Those of `failed` whose data were not at fault. */
  interruptions?: Map<Node, Interruption>;
}

/** Thrown by a node that failed, and passed on by all that depend on it. */
const BLOCKED = Symbol('blocked');
const POLL_MS = 150;
const MOST_CRASHES = 2;
/** How often a task is repeated because files that it needs were deleted or damaged. */
const MOST_LOSSES = 20;
/** For each task that another run has claimed, one more configuration may be started, up to this many. */
const MOST_EXTRA_CONFIGURATIONS = 64;

class Runner {
  readonly log: RunLog = { ran: new Map(), failed: new Map(), interruptions: new Map() };
  private readonly resolving = new Map<Node, Promise<void>>();
  /** By recipe key, so that nodes which turn out to have the same recipe run only once. */
  private readonly making = new Map<RecipeKey, Promise<void>>();
  private readonly unfinished: Set<Node>;
  private readonly parallelLeft: Set<Node>;
  private readonly here: TaskExecutor;
  private readonly slots: JobSlot[];
  private readonly queue: Queue<JobSlot>;
  private readonly batcher: Batcher;
  private readonly launcher?: Launcher;
  private readonly awaitInputs: ReturnType<typeof launchInputs>;
  private readonly gate: ConfigurationGate;
  private readonly checkpoints: UsedCheckpoints;
  private readonly claims: Claims;
  private readonly sizeCap?: SizeCap;
  /** The unfinished nodes of the same configuration that come before a node in the order of work. */
  private readonly earlier: (node: Node) => Node[];
  /** Stops the downloads that are under way when the run ends. */
  private readonly ending = new AbortController();
  private waitingForOthers = 0;
  private stopped = false;
  private stop: (reason: unknown) => void = () => undefined;

  constructor(
    private readonly cache: CacheState,
    private readonly targets: Node[],
    private readonly pending: Node[],
    private readonly options: RunOptions,
  ) {
    const { store, graph } = cache;
    const { jobs, backend } = options.resources;
    const usersOf = usersWithin(graph, targets);
    // A refit works on no single configuration, so it can skip ranking, which walks the whole graph.
    const hasFields = pending.some(({ trajectory }) => trajectory !== undefined);
    const ranks = hasFields ? rankNodes(pending, usersOf) : new Map<Node, number>();
    this.unfinished = new Set(pending);
    const rank = (node: Node) => ranks.get(node) ?? node.id;
    const groups = groupBy(pending, configurationOf);
    this.earlier = (node) =>
      (groups.get(configurationOf(node)) ?? []).filter((one) => this.unfinished.has(one) && rank(one) < rank(node));
    const isTarget = new Set(targets);
    const isAwaited = (node: Node) =>
      isTarget.has(node) || this.unfinished.has(node) || usersOf(node).some((user) => this.unfinished.has(user));
    const { maxSize, studyName, isWholeStudy } = options;
    const running = isWholeStudy ? studyName : undefined;
    if (maxSize !== undefined) this.sizeCap = new SizeCap(cache, maxSize, running, isAwaited, this.say);
    this.checkpoints = new UsedCheckpoints(store, studyName);
    this.here = new TaskExecutor(store, { backend, threads: 1 });
    this.slots = Array.from(
      { length: jobs },
      () => new JobSlot(this.here, { root: store.own.root, plugins: graph.plugins, backend }),
    );
    const unrecorded = pending.filter((node) => !cache.output(node)).sort((a, b) => rank(a) - rank(b));
    this.batcher = new Batcher(pending, unrecorded, options.resources);
    this.parallelLeft = new Set(pending.filter(isParallel));
    this.queue = new Queue(this.slots, {
      rank,
      admit: this.admit,
      batcher: this.batcher,
      threads: options.resources,
      parallelTasksLeft: () => this.parallelLeft.size,
    });
    const mostOpen = () => jobs + 1 + Math.min(this.waitingForOthers, MOST_EXTRA_CONFIGURATIONS);
    this.gate = new ConfigurationGate(mostOpen, maxSize);
    this.claims = new Claims(store.own);
    this.awaitInputs = launchInputs(cache, { resolve: this.resolve.bind(this), locate: this.locate.bind(this) });
    if (options.hadrons) this.launcher = new Launcher(options.hadrons, store, jobs);
  }

  async run(): Promise<void> {
    const { signal } = this.options;
    const interrupt = () => this.stop(signal?.reason);
    try {
      signal?.throwIfAborted();
      signal?.addEventListener('abort', interrupt);
      await new Promise((resolve, reject) => {
        this.stop = (reason) => {
          this.stopped = true;
          reject(reason);
        };
        this.work().then(resolve, reject);
      });
    } finally {
      this.stopped = true;
      this.ending.abort();
      signal?.removeEventListener('abort', interrupt);
      await Promise.all([...this.slots.map((slot) => slot.close()), this.launcher?.close()]);
      await this.here.close();
      this.claims.close();
      if (this.pending.length > 0) this.sweep();
    }
  }

  private async work() {
    if (this.pending.length > 0) {
      this.sweep();
      this.claims.announce();
    }
    const targets = new Set(this.targets);
    // These run only if a node that reads them turns out to have no record.
    const onDemand = onlyUnhashedInputs(this.pending, this.targets);
    const wanted = this.pending.filter((node) => targets.has(node) || !(this.cache.output(node) || onDemand.has(node)));
    await this.gate.pass(wanted, (node) =>
      (targets.has(node) ? this.locate(node, true) : this.resolve(node)).catch(this.tolerate),
    );
    await Promise.all(this.targets.map((node) => this.locate(node, true).catch(this.tolerate)));
    this.unfinished.clear();
    this.checkpoints.deleteUnneeded();
    this.sizeCap?.settle();
  }

  private say: RunObserver['say'] = (message, topic) => this.options.observer?.say(message, topic);

  /** A failed node stops only what depends on it. Any other error stops the run. */
  private tolerate = (error: unknown) => {
    if (error !== BLOCKED) this.stop(error);
  };

  private sweep() {
    for (const path of this.cache.store.own.abandoned()) rmSync(path, { force: true });
  }

  private admit = (node: Node) => {
    try {
      return !this.stopped && (this.sizeCap?.reserve(node, this.earlier(node)) ?? true);
    } catch (error) {
      this.stop(error);
      return false;
    }
  };

  private end(node: Node, record?: StageRecord) {
    this.unfinished.delete(node);
    this.parallelLeft.delete(node);
    this.batcher.ended(node);
    this.options.observer?.ended(node, record);
  }

  private fail(node: Node, { message, interruption, isRepeat }: Omit<Outcome & { is: 'failed' }, 'is'>): never {
    this.log.failed.set(node, message);
    if (interruption) this.log.interruptions?.set(node, interruption);
    if (!isRepeat) this.say(`failed: ${describeNode(node)}: ${message}`, 'failure');
    this.end(node);
    throw BLOCKED;
  }

  /** Calls `act` for every parent, and waits for all of them. If any has failed, the node is blocked too. */
  private async forParents<Value>(
    node: Node,
    act: (parent: Node) => Promise<Value>,
    which = parentsOf,
  ): Promise<Map<Node, Value>> {
    const parents = [...new Set(which(node))];
    // Yields, so that a long chain of fields does not become a deep call stack.
    await undefined;
    const settled = await Promise.allSettled(parents.map(act));
    const values = new Map<Node, Value>();
    for (const [place, one] of settled.entries()) {
      if (one.status === 'fulfilled') values.set(parents[place], one.value);
      else this.tolerate(one.reason);
    }
    if (values.size === parents.length) return values;
    this.end(node);
    throw BLOCKED;
  }

  private async resolve(node: Node): Promise<void> {
    if (this.cache.output(node)) return;
    if (!this.resolving.has(node)) this.resolving.set(node, this.resolveAnew(node));
    await this.resolving.get(node);
    this.resolving.delete(node);
  }

  private async resolveAnew(node: Node) {
    await this.forParents(node, (parent) => this.resolve(parent));
    await Promise.allSettled(this.batcher.inputsOfBatch(node).map((parent) => this.resolve(parent)));
    const unreadable = this.cache.fileFailure(node);
    if (unreadable) this.fail(node, unreadable);
    try {
      await this.make(node, () => this.cache.lookUp(node));
    } finally {
      this.sizeCap?.noteMaker(node, this.cache.output(node));
      this.end(node);
    }
  }

  private async locate(node: Node, check = false): Promise<Located> {
    await this.resolve(node);
    let found: Located | undefined;
    await this.make(node, () => (found = this.cache.find(node, check)));
    return found as Located;
  }

  /** Runs the node's recipe until `isDone`. Once is enough, unless another process deletes the output at once. */
  private async make(node: Node, isDone: () => unknown) {
    const key = this.cache.key(node) as RecipeKey;
    for (let turns = 0; !isDone(); turns++) {
      if (turns > MOST_LOSSES) this.fail(node, { message: 'its output keeps being deleted from the store' });
      if (!this.making.has(key)) {
        const making = this.produce(node, key, isDone).then(() => void this.making.delete(key));
        this.making.set(key, making);
      }
      await this.making.get(key);
    }
  }

  /** Tries a node until it is done or has failed. */
  private async produce(node: Node, key: RecipeKey, isDone: () => unknown) {
    const remote = this.cache.findRemote(node);
    if (remote) return this.fetch(node, remote);
    this.unfinished.add(node);
    let crashes = 0;
    let losses = 0;
    for (;;) {
      const outcome = await this.attempt(node, key, isDone);
      if (outcome === 'found') return this.end(node);
      if (outcome === 'claimed') await this.waitForOthers(key);
      else if (outcome.is === 'done') return this.accept(node, outcome);
      else if (outcome.is === 'failed') this.fail(node, outcome);
      else if (outcome.is === 'unstored') throw new Failure(outcome.message);
      else if (outcome.is === 'crashed') {
        if (++crashes >= MOST_CRASHES) this.fail(node, outcome);
        this.say(`${describeNode(node)}: ${outcome.message}; trying again`);
        this.batcher.keepAlone(node);
      } else {
        if (outcome.reason) this.cache.store.discard(new Damage(outcome.path, outcome.reason));
        if (++losses > MOST_LOSSES + parentsOf(node).length)
          this.fail(node, { message: 'its inputs keep being lost from the store' });
      }
    }
  }

  /** Fetches a file that was not fetched before the run: a field under a cap, or one that the run has only now asked for. */
  private async fetch(node: Node, output: RemoteOutput) {
    const { signal } = this.ending;
    while (this.sizeCap && !this.sizeCap.reserve(node, [])) await sleep(POLL_MS, undefined, { signal });
    this.say(`fetching from ${output.remotes[0].source.name} as the run needs files`);
    await fetchOutput(this.cache.store, output, { signal, say: this.say, reached: () => undefined });
    this.sizeCap?.release(node, output.record);
    this.queue.dispatchSoon();
    this.end(node);
  }

  /** Gives `found` if the output has appeared meanwhile, and `claimed` if another run is making it. */
  private async attempt(node: Node, key: RecipeKey, isDone: () => unknown): Promise<Outcome | 'found' | 'claimed'> {
    const locate = (parent: Node) => this.locate(parent);
    if (node.trajectory === undefined) {
      // A node on the whole ensemble may need deleted files of many configurations. Remake them a few at a time.
      const deleted = parentsOf(node).filter((parent) => !this.cache.find(parent));
      if (new Set(deleted.map(configurationOf)).size > 1) await this.gate.pass(deleted, locate);
    }
    if (node.delegated) await this.awaitInputs(this.batcher.launchOf(node));
    const task = taskOf(this.cache, node, await this.forParents(node, locate, readBy));

    const onceClaimed = async (work: () => Promise<Outcome>) => {
      if (isHeavy(node) && !this.claims.take(key)) return 'claimed';
      try {
        return isDone() ? 'found' : await work();
      } finally {
        this.claims.release(key);
      }
    };
    const { launcher } = this;
    if (!node.delegated || !launcher)
      return this.inSlot(node, (lease) => onceClaimed(() => this.perform(node, task, lease)));
    // The other program takes no slot. The node needs one only to complete what that has delivered.
    const complete = (delivered: Task) => this.inSlot(node, (lease) => this.perform(node, delivered, lease));
    this.options.observer?.started(node);
    return onceClaimed(() => launcher.perform(node, task, complete));
  }

  /** Calls `use` once the node has a job slot, and room in the store. */
  private inSlot<Value>(node: Node, use: (lease: Lease<JobSlot>) => Promise<Value>): Promise<Value> {
    return this.queue.withSlot(node, (lease) => use(lease).finally(() => this.sizeCap?.release(node)));
  }

  private async perform(node: Node, task: Task, lease: Lease<JobSlot>): Promise<Outcome> {
    const { observer, resources } = this.options;
    observer?.started(node);
    const outcome = await lease.slot.perform(node, task, allowanceFor(node, lease, resources), {
      progress: (fraction) => observer?.advanced(node, fraction),
      computed: lease.release,
    });
    if (outcome.is === 'done') this.sizeCap?.release(node, outcome.record);
    if (this.stopped) throw BLOCKED;
    return outcome;
  }

  private async waitForOthers(key: RecipeKey) {
    if (this.waitingForOthers++ === 0) this.say('sharing the work with another run on this store', 'sharing');
    this.gate.advance();
    do await sleep(POLL_MS);
    while (!this.stopped && this.claims.isTaken(key));
    this.waitingForOthers--;
  }

  private accept(node: Node, { record, first }: Outcome & { is: 'done' }) {
    this.cache.accept(node, first);
    this.checkpoints.add(record);
    this.log.ran.set(node, { made: record.made, notes: isInversion(node) ? record.notes : {} });
    this.end(node, record);
  }
}

/**
 * Gives each target a record and an undamaged file, or else reports what failed. Any nodes of the graph may be targets.
 * `pending` must be `cache.pending(targets)`.
 */
export async function runNodes(
  cache: CacheState,
  targets: Node[],
  pending: Node[],
  options: RunOptions,
): Promise<RunLog> {
  const runner = new Runner(cache, targets, pending, options);
  await runner.run();
  return runner.log;
}
