/** Progress on stderr: bars that redraw on a terminal, and plain lines in a log. */
import { groupBy, sumOf } from '../../../schemas/collections.js';
import { clockSecondsOf, type StageRecord } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import { formatDuration } from '../../units.js';
import { describeNode, familyOf, usesKernels } from '../../plan/nodes.js';
import type { LaunchTiming } from '../estimate/launches.js';
import type { Resources } from '../estimate/resources.js';
import { usualThreadsFor, type TaskThreads } from '../estimate/threads.js';
import type { Timing } from '../estimate/timing.js';
import type { RunObserver } from './runner.js';

const REDRAW_MS = 120;
/** In a log, quick stages get a line this often. */
const LOG_MS = 5000;
const BAR = 24;

/** One family of stages. Its estimates are scaled by how the tasks that have run compared with their own estimates. */
interface Row {
  total: number;
  done: number;
  estimateLeft: number;
  estimateDone: number;
  secondsDone: number;
}

interface Estimates extends Pick<Resources, 'jobs'>, TaskThreads {
  timing: Timing;
  launchTiming?: LaunchTiming;
  /** On a cluster, each task that is running has a launch of its own. */
  launchesAtOnce?: number;
}

export class Progress implements RunObserver {
  /** Why the run is not advancing, if it is not. It is shown in place of the time that is left. */
  halt?: string;
  private readonly rows = new Map<string, Row>();
  /** The estimated and the measured time in Hadrons, which is not divided among the jobs. */
  private readonly launches = { estimateLeft: 0, estimateDone: 0, secondsDone: 0 };
  private readonly left: Set<Node>;
  private readonly running = new Map<Node, { since: number; fraction: number }>();
  private readonly said = new Set<string>();
  private readonly timer?: NodeJS.Timeout;
  private drawn = 0;
  private logged = performance.now();

  constructor(
    pending: Node[],
    private readonly resources: Estimates,
    private readonly stream: NodeJS.WriteStream = process.stderr,
  ) {
    this.left = new Set(pending);
    this.launches.estimateLeft = sumOf(pending, this.launchEstimate);
    for (const [name, nodes] of groupBy(pending, ({ stage }) => familyOf(stage.name))) {
      const estimateLeft = sumOf(nodes, this.estimate);
      this.rows.set(name, { total: nodes.length, done: 0, estimateLeft, estimateDone: 0, secondsDone: 0 });
    }
    if (stream.isTTY && process.env.TERM !== 'dumb' && pending.length > 0) {
      this.timer = setInterval(() => this.draw(), REDRAW_MS).unref();
    }
  }

  started = (node: Node) => void this.running.set(node, { since: performance.now(), fraction: 0 });

  advanced(node: Node, fraction: number): void {
    const state = this.running.get(node);
    if (state && Number.isFinite(fraction)) state.fraction = Math.min(Math.max(fraction, 0), 1);
  }

  ended(node: Node, record?: StageRecord): void {
    this.running.delete(node);
    const row = this.rows.get(familyOf(node.stage.name));
    if (!row || !this.left.delete(node)) return;
    row.estimateLeft -= this.estimate(node);
    this.launches.estimateLeft -= this.launchEstimate(node);
    if (!record) return void row.total--;
    this.launches.estimateDone += this.launchEstimate(node);
    this.launches.secondsDone += clockSecondsOf(record) - record.made.seconds;
    row.done++;
    row.estimateDone += this.estimate(node);
    // The first task of each job has also compiled its kernels. The others will not, so that time is mostly left out.
    const { seconds, kernelSeconds = Infinity } = record.made;
    const hasCompiled = row.done <= this.resources.jobs;
    row.secondsDone += hasCompiled ? Math.min(seconds, kernelSeconds + this.estimate(node) / 4) : seconds;
    const isFirstWithKernels = usesKernels(node) && row.done === 1;
    const isWorthALine = isFirstWithKernels || seconds > 1 || performance.now() - this.logged > LOG_MS;
    if (this.timer || !isWorthALine) return;
    this.logged = performance.now();
    const took = formatDuration(clockSecondsOf(record));
    this.stream.write(`[${row.done}/${row.total}] ${describeNode(node)}: ${took}; ${this.remaining()}\n`);
  }

  /** A message that has been printed before is not repeated. */
  say(message: string): void {
    if (this.said.has(message)) return;
    this.said.add(message);
    this.erase();
    this.stream.write(`${message}\n`);
  }

  close(): void {
    clearInterval(this.timer);
    this.erase();
  }

  private estimate = (node: Node) => this.resources.timing(node, usualThreadsFor(node, this.resources));

  private launchEstimate = (node: Node) => this.resources.launchTiming?.(node) ?? 0;

  private runningOf = (family: string) => [...this.running].filter(([node]) => familyOf(node.stage.name) === family);

  private secondsLeft(family: string, row: Row): number {
    const running = this.runningOf(family);
    const estimateBegun = sumOf(running, ([node, { fraction }]) => fraction * this.estimate(node));
    const spentMs = sumOf(running, ([, { since, fraction }]) => (fraction > 0.05 ? performance.now() - since : 0));
    // Actual time over estimated time: from the finished tasks, or else from the running ones.
    let ratio = 1;
    if (row.estimateDone > 0) ratio = row.secondsDone / row.estimateDone;
    else if (spentMs > 0 && estimateBegun > 0) ratio = spentMs / 1000 / estimateBegun;
    return Math.max(0, row.estimateLeft - estimateBegun) * ratio;
  }

  private remaining() {
    if (this.halt) return this.halt;
    const seconds = sumOf([...this.rows], ([family, row]) => this.secondsLeft(family, row));
    const { jobs, launchesAtOnce = 1 } = this.resources;
    const { estimateLeft, estimateDone, secondsDone } = this.launches;
    const inLaunches = Math.max(0, estimateLeft) * (estimateDone > 0 ? secondsDone / estimateDone : 1);
    return `about ${formatDuration(seconds / jobs + inLaunches / launchesAtOnce)} left`;
  }

  private erase() {
    if (this.drawn > 0) this.stream.write(`\x1b[${this.drawn}A\r\x1b[J`);
    this.drawn = 0;
  }

  private draw() {
    const bars = [...this.rows].flatMap(([name, { done, total }]) => {
      if (total === 0) return [];
      const begun = sumOf(this.runningOf(name), ([, { fraction }]) => fraction);
      const full = Math.min(BAR, Math.floor((BAR * (done + begun)) / total));
      return `${name.padEnd(9)} ${'█'.repeat(full)}${'░'.repeat(BAR - full)} ${done}/${total}`;
    });
    const [oldest] = this.running.keys();
    const status = oldest ? `${this.remaining()}; ${describeNode(oldest)}` : this.remaining();
    const mostLines = (this.stream.rows || 24) - 1;
    const lines = [...bars, status].slice(-mostLines);
    const text = lines.map((line) => `${line.slice(0, (this.stream.columns || 80) - 1)}\x1b[K\n`).join('');
    this.stream.write(`${this.drawn > 0 ? `\x1b[${this.drawn}A\r` : ''}${text}\x1b[J`);
    this.drawn = lines.length;
  }
}
