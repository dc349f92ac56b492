/** A study's stages by kind: how they feed each other, what was cached and what it cost. */
import { readLastRuns } from '../../artifacts/last-runs.js';
import { groupBy, sumOf } from '../../schemas/collections.js';
import { clockSecondsOf } from '../../schemas/record.js';
import { familyOf, readBy } from '../plan/nodes.js';
import type { Session } from '../run/session.js';
import { formatDuration, formatSize } from '../units.js';
import type { Why } from './chart.js';
import type { Provenances } from './provenances.js';
import { plain, type Table } from './table.js';

export interface Work {
  stage: string;
  /** The other kinds that it reads. */
  inputs: string[];
  /** In the study's last run. */
  ran: number;
  cached: number;
  missing: number;
  /** What they took when they ran, in whichever run that was. */
  seconds: number;
  /** What the cached ones had taken. */
  saved: number;
  /** In the files that the store still has. */
  bytes: number;
  why: Why;
}

export function workOf({ store, cache, name }: Session, provenances: Provenances): Work[] {
  const lastRun = new Set(readLastRuns(store, name).ran);
  return [...groupBy(provenances.nodes, ({ stage }) => familyOf(stage.name))].map(([stage, nodes]) => {
    const done = nodes.flatMap((node) => provenances.stepOf(node) ?? []);
    const steps = [...new Set(done)];
    const ran = steps.filter(({ key }) => lastRun.has(key));
    const files = new Map(nodes.map((node) => [cache.find(node)?.path, provenances.stepOf(node)?.bytes ?? 0]));
    files.delete(undefined);
    const inputs = new Set(nodes.flatMap(readBy).map((parent) => familyOf(parent.stage.name)));
    const seconds = (some: typeof steps) => sumOf(some, clockSecondsOf);
    return {
      stage,
      inputs: [...inputs].filter((input) => input !== stage),
      ran: ran.length,
      cached: done.length - ran.length,
      missing: nodes.length - done.length,
      seconds: seconds(steps),
      saved: seconds(steps.filter(({ key }) => !lastRun.has(key))),
      bytes: sumOf([...files.values()], Number),
      why: provenances.ofStages(`The ${stage} stages`, nodes),
    };
  });
}

export const workTable = (all: Work[]): Table => ({
  title: 'Stages',
  head: ['Stage', 'Ran', 'Cached', 'To do', 'Time', 'Time saved', 'On disk'],
  rows: all.map(({ stage, ran, cached, missing, seconds, saved, bytes, why }) => ({
    why,
    cells: [
      stage,
      ...[ran, cached, missing].map((count) => plain(count)),
      ...[seconds, saved].map((time) => plain(time, formatDuration(time))),
      plain(bytes, formatSize(bytes)),
    ],
  })),
  notes: [
    'Ran: the stages that the last run computed. Time: the time of all stages, whenever they ran. Saved: the part of that time that came from the store.',
  ],
});
