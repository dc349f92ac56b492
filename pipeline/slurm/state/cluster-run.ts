/**
 * A cluster run is all that one study does on Slurm, from its first submission to its last fit.
 *
 * - It goes in *rounds*. A round is a set of independent *tasks*, each of which is one element of a job array.
 * - The *steward* is a one-core job that waits for a round to end, and then submits the next round.
 * - In this folder a "node" is a node of the study's graph. A machine of the cluster is a "compute node".
 * - A "job" is Slurm's. But a number called `jobs`, beside `threads`, is the runner's `--jobs` within one task.
 *
 * The run's whole state is in a folder of the store, so any process on any machine can continue it. The types below are
 * written there as JSON, and must be read from the files of earlier releases too: do not rename their keys.
 */
import { readdirSync, rmSync } from 'node:fs';
import { hostname } from 'node:os';
import { basename, join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { readCheckedJson, toCheckedJson } from '../../../artifacts/checked-json.js';
import { Claims } from '../../../artifacts/claims.js';
import { unlessAbsent } from '../../../artifacts/damage.js';
import { digestText } from '../../../artifacts/digest.js';
import type { StoreFolder } from '../../../artifacts/folder.js';
import { realPath } from '../../../artifacts/study-names.js';
import { Failure } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { FORMAT, type RecipeKey } from '../../../schemas/record.js';
import type { Stage } from '../../../stages/support/stage.js';
import type { Graph } from '../../plan/graph.js';
import type { RequestedResources } from '../../run/estimate/resources.js';
import type { MachineSpeed } from '../../run/estimate/speed.js';
import type { HadronsCommand } from '../../run/hadrons/command.js';
import type { Site } from '../site/limits.js';
import type { Profile } from '../site/profile.js';
import { parseGraph, type SubmittedGraph } from './submitted-graph.js';

/** `order.json`: what the latest `zedtwo run` asked for. A new order takes effect with the next round. */
export interface Order {
  /** The digest of the submitted graph. Every node id in the run's files refers to this graph. */
  graph: string;
  targets: number[];
  lattice?: Lattice;
  alsoRead: string[];
  maxSize?: number;
  /** The resources that the user requested with `--jobs`, `--threads` and `--backend`. */
  wishes: RequestedResources;
  profile: Profile;
  site: Site;
  /** The speed of the submitting machine. Estimates use it until the compute nodes have left records. */
  speed?: MachineSpeed;
  /** The command with which a batch script starts programs/slurm-job.ts. */
  program: string[];
  /** The command of `--hadrons`, or that of the profile. */
  hadrons?: HadronsCommand;
  /** The files of `--plugin`. */
  plugins?: string[];
  /** Failures in the rounds up to this number no longer count, because the user has restarted the run since. */
  forgiven: number;
}

/** What one job asks of Slurm. */
export interface JobRequest {
  cores: number;
  minutes: number;
  /** Zero asks for all of a compute node's memory. If this is absent, the job gets the site's default. */
  mebibytes?: number;
  /** For a task that launches Hadrons. `cores` and `mebibytes` are then those of each compute node. */
  layout?: { nodes: number; ranksPerNode: number; gpusPerNode: number };
}

export interface TaskSpec {
  /** What messages call the task, such as "trajectory 500". */
  subject: string;
  targets: number[];
  /** Every node that the task may have to run. Its other inputs are stored, even if their files are not yet visible. */
  nodes: number[];
}

/** What has gone wrong so far. The first three lists have a count for each configuration: see `subjectOf`. */
export interface RetryHistory {
  /** Tries that made no progress. */
  fruitless: [string, number][];
  /** Tries that ran out of time, and of memory. */
  time: [string, number][];
  memory: [string, number][];
  failed: { node: number; where: string; message: string }[];
  /** The nodes of tasks that were given up. They are run only if other work needs them. */
  abandoned: number[];
}

/** `round-N/round.json` */
export interface Round {
  number: number;
  order: Order;
  tasks: TaskSpec[];
  /** Absent in the last round. That round only bins and fits, and runs in the process that planned it. */
  request?: JobRequest;
  /** The resources with which each task starts the runner. */
  wishes: RequestedResources;
  history: RetryHistory;
  /** Messages for the user, about the tasks of the previous round that were tried again or given up. */
  news: string[];
  /** How many rounds in a row, just before this one, found no room in the queue for any task. */
  idle: number;
}

/** `end.json`. A run is `broken` if Slurm refused its jobs, and `message` then says why. */
export interface Ending {
  is: 'finished' | 'cancelled' | 'broken';
  graph?: string;
  failed: RetryHistory['failed'];
  news?: string[];
  message?: string;
}

/** The numbers N for which `folder` has an entry `prefix-N`. */
function numbersIn(folder: string, prefix: 'run' | 'round'): number[] {
  const names = unlessAbsent(() => readdirSync(folder)) ?? [];
  const pattern = new RegExp(`^${prefix}-(\\d+)$`);
  return names.flatMap((name) => Number(pattern.exec(name)?.[1]) || []);
}

/**
 * A file that was written on one machine can take a while to become visible on another. This calls `look` at growing
 * intervals until it finds something or `seconds` have passed, and returns its last result.
 */
export async function waitForFiles<Value>(seconds: number, look: () => Value | undefined, signal?: AbortSignal) {
  const deadline = performance.now() + 1000 * seconds;
  for (let pause = 250; ; pause = Math.min(2 * pause, 10_000)) {
    const value = look();
    const remaining = deadline - performance.now();
    if (value || remaining <= 0) return value;
    await sleep(Math.min(pause, remaining), undefined, { signal });
  }
}

export class ClusterRun {
  readonly folder: string;
  /** The name of the tasks in the queue. All runs of one user, study and store share it, by whatever path they are named. */
  readonly jobName: string;
  readonly stewardName: string;
  /** The name that release 0.1 gave to the tasks. It differs from `jobName` if the store's path has a symbolic link. */
  readonly formerJobName: string;
  /** The folder that holds all the runs of this user and study. */
  private readonly home: string;

  /** Without a `number` this is the latest run, whose number is 0 if the study has never been submitted. */
  constructor(
    readonly store: StoreFolder,
    readonly study: string,
    readonly number = -1,
  ) {
    const fileName = basename(study).replace(/\.\w+$/, '');
    const stem = fileName.replace(/[^\w-]+/g, '_').slice(0, 24);
    const withDigest = (text: string) => `${stem}-${digestText(text).slice(0, 8)}`;
    this.home = join(store.root, 'slurm', withDigest(`${process.getuid?.()} ${study}`));
    if (number < 0) this.number = Math.max(0, ...numbersIn(this.home, 'run'));
    this.folder = join(this.home, `run-${this.number}`);
    this.jobName = `zedtwo-${withDigest(realPath(this.home))}`;
    this.formerJobName = `zedtwo-${withDigest(this.home)}`;
    this.stewardName = `${this.jobName}-steward`;
  }

  /** The run that follows this one. This run's logs are kept, and the folders of all earlier runs are deleted. */
  next(): ClusterRun {
    for (const old of numbersIn(this.home, 'run'))
      if (old < this.number) rmSync(join(this.home, `run-${old}`), { recursive: true, force: true });
    return new ClusterRun(this.store, this.study, this.number + 1);
  }

  jobNames = () => [this.jobName, this.stewardName];
  roundFolder = (round: number) => join(this.folder, `round-${round}`);
  /** Each task has a journal under its index in the round. The journal `jobs` lists what was submitted. */
  journalPath = (round: number, task: number | 'jobs') => join(this.roundFolder(round), `${task}.jsonl`);

  order = () => this.read<Order>('order.json');
  ending = () => this.read<Ending>('end.json');
  isUnderWay = () => this.order() !== undefined && !this.ending();

  /** Release 0.1 stored the history as `tally`. */
  round(number: number): Round | undefined {
    const round = this.read<Round & { tally?: RetryHistory }>(`round-${number}/round.json`);
    return round?.tally ? { ...round, history: round.tally } : round;
  }

  *roundsAfter(number: number): Generator<Round> {
    for (let round = this.round(number + 1); round; round = this.round(round.number + 1)) yield round;
  }

  /** The newest folder may not have its `round.json` yet. The round before it is then the last. */
  lastRound(): Round | undefined {
    const last = Math.max(0, ...numbersIn(this.folder, 'round'));
    return last ? (this.round(last) ?? this.round(last - 1)) : undefined;
  }

  async loadGraph({ graph, profile }: Order, stages: Stage[], plugins?: string[]): Promise<Graph> {
    const submitted = await waitForFiles(profile.fileDelay, () => this.read<SubmittedGraph>(`graph-${graph}.json`));
    if (!submitted) throw this.notVisible();
    return parseGraph(submitted, stages, plugins);
  }

  notVisible = () =>
    new Failure(`${this.folder}: its files are not visible on ${hostname()}; put the store on a shared file system`);

  writeOrder(order: Order, graph: SubmittedGraph): void {
    this.write(`graph-${order.graph}.json`, graph, { first: true });
    this.write('order.json', order, { first: false });
  }

  /** Returns false if another process wrote this round first. */
  writeRound = (round: Round) => this.write(`round-${round.number}/round.json`, round, { first: true });

  /** Does nothing if the run has already ended. */
  end = (ending: Ending) => void this.write('end.json', ending, { first: true });

  /** Calls `act` while no other process may change a run of this study. The lock of a dead process expires. */
  async withLock<Value>(act: () => Promise<Value>, signal?: AbortSignal): Promise<Value> {
    const claims = new Claims(this.store);
    try {
      while (!claims.take(digestText(this.jobName) as RecipeKey)) await sleep(500, undefined, { signal });
      return await act();
    } finally {
      claims.close();
    }
  }

  private read<Value>(name: string) {
    return readCheckedJson(join(this.folder, name)) as Value | undefined;
  }

  /** With `first`, an existing file is left as it is. */
  private write(name: string, value: object, options: { first: boolean }) {
    return this.store.writeText(join(this.folder, name), toCheckedJson({ ...value, format: FORMAT }), options);
  }
}
