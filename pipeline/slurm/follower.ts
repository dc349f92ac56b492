/** Shows a cluster run's journals to an observer, as if the work were being done here. */
import type { StageRecord } from '../../schemas/record.js';
import type { Node } from '../plan/graph.js';
import { describeNode } from '../plan/nodes.js';
import type { RunLog, RunObserver } from '../run/schedule/runner.js';
import { printable } from '../terminal.js';
import type { ClusterRun } from './state/cluster-run.js';
import type { TaskEvent } from './state/journal.js';
import { RoundView, type TaskView } from './rounds/round-view.js';

export class Follower {
  /** Of what was pending when this command began. */
  readonly ran: RunLog['ran'] = new Map();
  view?: RoundView;
  private readonly pending: Map<number, Node>;
  private readonly past: number;

  constructor(
    private readonly clusterRun: ClusterRun,
    private readonly graph: string,
    pending: Node[],
    private readonly observer: RunObserver,
  ) {
    this.past = clusterRun.lastRound()?.number ?? 0;
    this.pending = new Map(pending.map((node) => [node.id, node]));
  }

  catchUp(): void {
    this.view?.refresh();
    for (let round; (round = this.clusterRun.round((this.view?.round.number ?? 0) + 1));) {
      if (round.number > this.past) this.tell(round.news);
      // The numbers of another graph's nodes mean nothing in this one.
      this.view = new RoundView(
        this.clusterRun,
        round,
        round.order.graph === this.graph ? this.hear : undefined,
      ).refresh();
    }
  }

  tell = (news: string[] = []) => news.forEach((line) => this.observer.say(printable(line)));

  running = () => this.view?.tasks.filter(({ host, ended }) => host && !ended).length ?? 0;

  private hear = (event: TaskEvent, { subject, job }: TaskView) => {
    const { observer, pending } = this;
    const fail = (where: string, message: string) =>
      observer.say(printable(`failed: ${where}: ${message}${job ? ` (log: ${job.log})` : ''}`));
    if (event.is === 'said') observer.say(printable(event.message));
    else if (event.is === 'ended' && event.error) fail(subject, event.error);
    else if (event.is === 'advanced') {
      for (const [id, fraction] of event.fractions)
        if (pending.has(id)) observer.advanced(pending.get(id) as Node, fraction);
    }
    const node = 'node' in event && pending.get(event.node);
    if (!node) return;
    if (event.is === 'started') observer.started(node);
    else if (event.is === 'failed') {
      fail(describeNode(node), event.message);
      observer.ended(node);
    } else {
      const told = { made: event.made, notes: event.notes };
      this.ran.set(node, told);
      observer.ended(node, told as StageRecord);
    }
  };
}
