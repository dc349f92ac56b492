/**
 * A cluster run is one study's stay on the cluster, from its first submission to its last fit. It goes in rounds of tasks.
 * All that is known of it lies in a folder of the store, so that any process on any node can carry it on.
 */
import { readdirSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readCheckedJson, toCheckedJson } from '../../../artifacts/checked-json.js';
import { unlessAbsent } from '../../../artifacts/damage.js';
import { digestText } from '../../../artifacts/digest.js';
import type { StoreFolder } from '../../../artifacts/folder.js';
import { realPath } from '../../../artifacts/study-names.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { FORMAT } from '../../../schemas/record.js';
import type { Wishes } from '../../run/estimate/resources.js';
import type { Site } from '../site/limits.js';
import type { Profile } from '../site/profile.js';
import type { MachineSpeed } from '../../run/estimate/speed.js';
import type { FrozenGraph } from './frozen-graph.js';

/** What the latest `run` asked for. It holds from the next round on. */
export interface Order {
  /** The digest of the frozen graph. */
  graph: string;
  targets: number[];
  lattice?: Lattice;
  alsoRead: string[];
  maxSize?: number;
  wishes: Wishes;
  profile: Profile;
  site: Site;
  /** Of the machine that submitted, which stands for the nodes until they have left records. */
  speed?: MachineSpeed;
  /** The command that starts a job's program. */
  program: string[];
  /** The files of `--plugin`, for the scripts of the tasks. */
  plugins?: string[];
  /** What went wrong in rounds up to this one is forgotten. */
  forgiven: number;
}

export interface Request {
  cores: number;
  minutes: number;
  /** Zero is all of a node's. Where it is absent, the job has the site's default. */
  mebibytes?: number;
}

export interface TaskSpec {
  subject: string;
  targets: number[];
  /** All that it may have to run. Whatever else it needs is in the store, even if that does not show yet. */
  nodes: number[];
}

/** What has gone wrong so far, by the subject of a task. */
export interface RetryHistory {
  fruitless: [string, number][];
  time: [string, number][];
  memory: [string, number][];
  failed: { node: number; where: string; message: string }[];
  /** Nodes of tasks that were given up. They are run only if other work needs them. */
  abandoned: number[];
}

export interface Round {
  number: number;
  order: Order;
  tasks: TaskSpec[];
  /** Absent in the last round, which bins and fits in the process that opens it. */
  request?: Request;
  wishes: Wishes;
  history: RetryHistory;
  /** What became of the tasks of the round before, for whoever is attached. */
  news: string[];
  /** How many rounds in a row before this one got no task into the queue. */
  idle: number;
}

export interface Ending {
  is: 'finished' | 'cancelled' | 'broken';
  graph?: string;
  failed: RetryHistory['failed'];
  news?: string[];
  message?: string;
}

/** One `sbatch` of tasks: `count` of them, from the round's task `first` on. */
export interface Batch {
  first: number;
  count: number;
}

const numbersIn = (folder: string, pattern: RegExp) =>
  (unlessAbsent(() => readdirSync(folder)) ?? []).flatMap((name) => Number(pattern.exec(name)?.[1]) || []);

export class ClusterRun {
  readonly folder: string;
  /** The name of its tasks in the queue. It is the same for each cluster run of one user, study and store, by any path. */
  readonly jobName: string;
  readonly stewardName: string;
  /** What release 0.1 called the tasks, where the store is reached through a link. */
  readonly formerJobName: string;
  private readonly home: string;

  /** By default the latest, whose `number` is 0 where there has been none. */
  constructor(
    readonly store: StoreFolder,
    readonly study: string,
    readonly number = -1,
  ) {
    const stem = basename(study)
      .replace(/\.\w+$/, '')
      .replace(/[^\w-]+/g, '_')
      .slice(0, 24);
    this.home = join(store.root, 'slurm', `${stem}-${digestText(`${process.getuid?.()} ${study}`).slice(0, 8)}`);
    if (number < 0) this.number = Math.max(0, ...numbersIn(this.home, /^run-(\d+)$/));
    this.folder = join(this.home, `run-${this.number}`);
    this.jobName = `zedtwo-${stem}-${digestText(realPath(this.home)).slice(0, 8)}`;
    this.formerJobName = `zedtwo-${stem}-${digestText(this.home).slice(0, 8)}`;
    this.stewardName = `${this.jobName}-steward`;
  }

  /** The logs of this cluster run are kept, and those of earlier ones go. */
  next(): ClusterRun {
    for (const old of numbersIn(this.home, /^run-(\d+)$/))
      if (old < this.number) rmSync(join(this.home, `run-${old}`), { recursive: true, force: true });
    return new ClusterRun(this.store, this.study, this.number + 1);
  }

  roundFolder = (round: number) => join(this.folder, `round-${round}`);
  journalPath = (round: number, task: number | string) => join(this.roundFolder(round), `${task}.jsonl`);
  logPath = (round: number, first: number, index: number) =>
    join(this.roundFolder(round), `task-${first}+${index}.log`);
  stewardLogPath = () => join(this.folder, 'steward.log');

  order = () => this.read<Order>('order.json');
  graph = (digest: string) => this.read<FrozenGraph>(`graph-${digest}.json`);
  ending = () => this.read<Ending>('end.json');

  /** Release 0.1 stored the history as `tally`. */
  round(number: number): Round | undefined {
    const round = this.read<Round & { tally?: RetryHistory }>(`round-${number}/round.json`);
    return round?.tally ? { ...round, history: round.tally } : round;
  }

  lastRound(): Round | undefined {
    const [last = 0] = numbersIn(this.folder, /^round-(\d+)$/).sort((a, b) => b - a);
    return last ? (this.round(last) ?? this.round(last - 1)) : undefined;
  }

  place(order: Order, graph: FrozenGraph): void {
    this.write(`graph-${order.graph}.json`, graph, true);
    this.write('order.json', order, false);
  }

  /** False where another process opened this round first. */
  open = (round: Round) => this.write(`round-${round.number}/round.json`, round, true);

  end = (ending: Ending) => void this.write('end.json', ending, true);

  private read<Value>(name: string) {
    return readCheckedJson(join(this.folder, name)) as Value | undefined;
  }

  private write(name: string, value: object, first: boolean) {
    return this.store.writeText(join(this.folder, name), toCheckedJson({ ...value, format: FORMAT }), { first });
  }
}
