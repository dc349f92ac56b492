/** Passes the events in a cluster run's journals to an observer, so that progress is shown as it is for a local run. */
import type { StageRecord } from '../../schemas/record.js';
import type { Node } from '../plan/graph.js';
import { describeNode } from '../plan/nodes.js';
import type { RunLog, RunObserver } from '../run/schedule/runner.js';
import { printable } from '../terminal.js';
import { RoundView, withLog, type TaskView } from './rounds/round-view.js';
import type { ClusterRun } from './state/cluster-run.js';
import type { TaskEvent } from './state/journal.js';

export class Follower {
  /** The nodes that were pending when this command began, and have run since. */
  readonly ran: RunLog['ran'] = new Map();
  /** The latest round. */
  view?: RoundView;
  private readonly pending: Map<number, Node>;
  private readonly roundAtStart: number;

  constructor(
    private readonly clusterRun: ClusterRun,
    private readonly graphDigest: string,
    pending: Node[],
    private readonly observer: RunObserver,
  ) {
    this.roundAtStart = clusterRun.lastRound()?.number ?? 0;
    this.pending = new Map(pending.map((node) => [node.id, node]));
  }

  catchUp(): void {
    this.view?.refresh();
    for (const round of this.clusterRun.roundsAfter(this.view?.round.number ?? 0)) {
      if (round.number > this.roundAtStart) round.news.forEach(this.say);
      // If the study has changed since this round, its node ids mean nothing in our graph.
      const onEvent = round.order.graph === this.graphDigest ? this.onEvent : undefined;
      this.view = new RoundView(this.clusterRun, round, onEvent).refresh();
    }
  }

  say = (message: string) => this.observer.say(printable(message));

  runningTasks = () => this.view?.tasks.filter(({ host, ended }) => host && !ended).length ?? 0;

  private onEvent = (event: TaskEvent, task: TaskView) => {
    const { observer, pending } = this;
    if (event.is === 'said') this.say(event.message);
    else if (event.is === 'ended' && event.error) this.say(withLog(`failed: ${task.subject}: ${event.error}`, task));
    else if (event.is === 'advanced') {
      for (const [id, fraction] of event.fractions)
        if (pending.has(id)) observer.advanced(pending.get(id) as Node, fraction);
    }
    const node = 'node' in event && pending.get(event.node);
    if (!node) return;
    if (event.is === 'started') observer.started(node);
    else if (event.is === 'failed') {
      this.say(withLog(`failed: ${describeNode(node)}: ${event.message}`, task));
      observer.ended(node);
    } else {
      const record = { made: event.made, notes: event.notes };
      this.ran.set(node, record);
      observer.ended(node, record as StageRecord);
    }
  };
}
