/** Which tasks of a finished round are tried again, and which are given up. */
import type { Node } from '../../plan/graph.js';
import { describeNode, isHeavy } from '../../plan/nodes.js';
import { counted } from '../../units.js';
import type { RetryHistory } from '../state/cluster-run.js';
import type { Cause, TaskView } from './round-view.js';
import { subjectOf } from './split-work.js';

export const NO_RETRIES: RetryHistory = { fruitless: [], time: [], memory: [], failed: [], abandoned: [] };

const ADVICE: Partial<Record<Cause, string>> = {
  'ran out of time': '; give it more time or cores in the profile',
  'ran out of memory': '; give it more memory in the profile',
};

export interface Verdict {
  task: Pick<TaskView, 'subject' | 'targets' | 'nodes' | 'ran' | 'failed' | 'ended' | 'job'>;
  cause?: Cause;
}

/**
 * `left` is what can still be run. A try that finished a solve has moved the study on, and the solves are finite; so
 * only tries that finished none count against `retries`.
 */
export function judge(before: RetryHistory, verdicts: Verdict[], nodes: Node[], left: Set<Node>, retries: number) {
  const counts = { fruitless: new Map(before.fruitless), time: new Map(before.time), memory: new Map(before.memory) };
  /** Gives the highest count. */
  const raise = (kind: keyof typeof counts, subjects: Set<string>) => {
    const earlier = new Map(before[kind]);
    for (const subject of subjects) counts[kind].set(subject, (earlier.get(subject) ?? 0) + 1);
    return Math.max(...[...subjects].map((subject) => counts[kind].get(subject) ?? 0));
  };
  const failed: RetryHistory['failed'] = [...before.failed];
  const news: string[] = [];
  const abandoned = [...before.abandoned];
  for (const { task, cause } of verdicts) {
    const log = task.job ? ` (log: ${task.job.log})` : '';
    const fail = (node: number, message: string) =>
      failed.push({ node, where: describeNode(nodes[node]), message: message + log });
    for (const [node, message] of task.failed) fail(node, message);
    const undone = task.targets.filter((id) => left.has(nodes[id]));
    if (undone.length === 0) continue;
    const giveUp = (message: string) => {
      for (const node of undone) fail(node, message);
      for (const node of task.nodes) abandoned.push(node);
    };
    if (task.ended?.error) {
      giveUp(task.ended.error);
      continue;
    }
    const subjects = new Set(undone.map((id) => subjectOf(nodes[id])));
    if (cause === 'ran out of time') raise('time', subjects);
    if (cause === 'ran out of memory') raise('memory', subjects);
    const what = cause ?? (task.ended ? 'finished, but its output is not in the store' : 'left no trace');
    const isFruitful = cause !== undefined && retries > 0 && task.ran.some((id) => isHeavy(nodes[id]));
    const tries = isFruitful ? 0 : raise('fruitless', subjects);
    if (tries <= retries) news.push(`${task.subject}: its task ${what}; trying again from where it stopped${log}`);
    else {
      const advice = (cause && ADVICE[cause]) ?? '';
      const message = `its task ${what}, and is given up after ${counted(tries, 'try', 'tries')}${advice}`;
      giveUp(message);
      news.push(`failed: ${task.subject}: ${message}${log}`);
    }
  }
  const history: RetryHistory = {
    fruitless: [...counts.fruitless],
    time: [...counts.time],
    memory: [...counts.memory],
    failed,
    abandoned,
  };
  return { history, news };
}
