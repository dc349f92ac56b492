/** Finds why tasks stopped early, and decides which of them are tried again and which are given up. */
import { readFileSync } from 'node:fs';
import { unlessAbsent } from '../../../artifacts/damage.js';
import type { Node } from '../../plan/graph.js';
import { describeNode, isHeavy } from '../../plan/nodes.js';
import { counted } from '../../units.js';
import type { RetryHistory } from '../state/cluster-run.js';
import { withLog, type TaskView } from './round-view.js';
import { subjectOf } from './split-work.js';

export const EMPTY_HISTORY: RetryHistory = { fruitless: [], time: [], memory: [], failed: [], abandoned: [] };

/** The causes of an early stop are named as Slurm's job states are. The texts are only for messages. */
const CAUSES = {
  TIMEOUT: 'ran out of time',
  OUT_OF_MEMORY: 'ran out of memory',
  PREEMPTED: 'was pre-empted',
  NODE_FAIL: 'lost its node',
  BOOT_FAIL: 'lost its node',
  CANCELLED: 'was cancelled',
  FAILED: 'ended without finishing',
};

type Cause = keyof typeof CAUSES;

const ADVICE: Partial<Record<Cause, string>> = {
  TIMEOUT: '; give it more time or cores in the profile',
  OUT_OF_MEMORY: '; give it more memory in the profile',
};

/** What slurmstepd and V8 write into the log of a job as they end it. Nothing else remains once squeue forgets the job. */
const LOG_PATTERNS: [RegExp, Cause][] = [
  [/DUE TO TIME LIMIT/, 'TIMEOUT'],
  [/oom[-_ ]kill|exceeded (job )?memory limit|heap out of memory/i, 'OUT_OF_MEMORY'],
  [/DUE TO PREEMPTION/, 'PREEMPTED'],
  [/DUE TO NODE FAILURE/, 'NODE_FAIL'],
  [/\*\*\* JOB .* CANCELLED AT/, 'CANCELLED'],
];

export const causeInLog = (log: string) => LOG_PATTERNS.find(([pattern]) => pattern.test(log))?.[1];

/** Why a task that has left the queue stopped early, or undefined if nothing says that it did. `states` is by job id. */
export function causeOf({ job, ended }: TaskView, states: Map<string, string>): Cause | undefined {
  if (ended && !ended.cut) return undefined;
  const state = job && (states.get(job.id) ?? states.get(job.array));
  // FAILED only means a non-zero exit status, so the log or the journal may know more.
  if (state && state in CAUSES && state !== 'FAILED') return state as Cause;
  const logged = job && causeInLog(unlessAbsent(() => readFileSync(job.log, 'latin1')) ?? '');
  if (logged) return logged;
  if (ended?.cut === 'memory') return 'OUT_OF_MEMORY';
  return ended || state === 'FAILED' ? 'FAILED' : undefined;
}

export type EndedTask = TaskView & { cause?: Cause };

/**
 * Adds the tasks of a round to the history, and writes the messages about them. `runnable` has the nodes that are still
 * to be run and depend on no failure. A try that finished a heavy stage does not count against `retries`: there are only
 * so many stages, so such tries cannot go on for ever.
 */
export function updateHistory(
  before: RetryHistory,
  tasks: EndedTask[],
  nodes: Node[],
  runnable: Set<Node>,
  retries: number,
) {
  const history = structuredClone(before);
  const news: string[] = [];
  /** Counts this round once for each subject, even if several of its tasks stopped. Returns the highest count. */
  const countTry = (kind: 'fruitless' | 'time' | 'memory', subjects: string[]) => {
    const earlier = new Map(before[kind]);
    const raised = subjects.map((subject): [string, number] => [subject, (earlier.get(subject) ?? 0) + 1]);
    history[kind] = [...new Map([...history[kind], ...raised])];
    return Math.max(...raised.map(([, count]) => count));
  };
  for (const task of tasks) {
    const { cause, ended } = task;
    const fail = (node: number, message: string) =>
      history.failed.push({ node, where: describeNode(nodes[node]), message: withLog(message, task) });
    for (const [node, message] of task.failed) fail(node, message);
    const unfinished = task.targets.filter((id) => runnable.has(nodes[id]));
    if (unfinished.length === 0) continue;
    const giveUp = (message: string) => {
      for (const node of unfinished) fail(node, message);
      for (const node of task.nodes) history.abandoned.push(node);
    };
    if (ended?.error) {
      giveUp(ended.error);
      continue;
    }
    const subjects = [...new Set(unfinished.map((id) => subjectOf(nodes[id])))];
    if (cause === 'TIMEOUT') countTry('time', subjects);
    if (cause === 'OUT_OF_MEMORY') countTry('memory', subjects);
    const madeProgress = cause !== undefined && task.ran.some((id) => isHeavy(nodes[id]));
    const tries = madeProgress && retries > 0 ? 0 : countTry('fruitless', subjects);
    const unexplained = ended ? 'finished, but its output is not in the store' : 'left the queue without reporting why';
    const what = `its task ${cause ? CAUSES[cause] : unexplained}`;
    if (tries <= retries) news.push(withLog(`${task.subject}: ${what}; trying again from where it stopped`, task));
    else {
      const advice = (cause && ADVICE[cause]) ?? '';
      const message = `${what}, and is given up after ${counted(tries, 'try', 'tries')}${advice}`;
      giveUp(message);
      news.push(withLog(`failed: ${task.subject}: ${message}`, task));
    }
  }
  return { history, news };
}
