/** The time and scratch space of Hadrons' launches. They run one after another, so more jobs or threads do not help. */
import { groupBy, medianBy } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { planLaunches } from '../batches.js';
import type { CacheState } from '../cache-state.js';
import { ranksOf, type HadronsCommand } from '../hadrons/command.js';
import { scratchBytes } from '../hadrons/exchange.js';
import { findSamples, groupOf, type Sample } from './timing.js';

/** The seconds on the clock that a node adds to its launch. They are zero for a node that is not delegated. */
export type LaunchTiming = (node: Node) => number;

/** The time that a solve took on all its ranks together, over what was guessed. */
const timeRatio = ({ node, record: { notes } }: Sample) =>
  (Number(notes.engineSeconds) * Number(notes.ranks)) / Number(node.delegated?.seconds);

/** Corrects the planner's guess by the records of similar solves, or else by those of any solves by Hadrons. */
export function calibrateLaunches(
  cache: CacheState | undefined,
  pending: Node[],
  command?: HadronsCommand,
): LaunchTiming {
  if (!command) return () => 0;
  const delegated = pending.filter((node) => node.delegated);
  const samples = cache ? findSamples(cache, delegated) : [];
  const medianRatio = (some: Sample[]) => medianBy(some.map(timeRatio));
  const groups = groupBy(samples, ({ node }) => groupOf(node));
  const ratios = new Map([...groups].map(([group, similar]) => [group, medianRatio(similar)]));
  const usualRatio = medianRatio(samples) ?? 1;
  return (node) =>
    node.delegated ? (node.delegated.seconds * (ratios.get(groupOf(node)) ?? usualRatio)) / ranksOf(command) : 0;
}

/** What `plan` says of the launches. `memory` and `scratchBytes` are those of the largest. */
export function describeLaunches(pending: Node[]) {
  const launches = planLaunches(pending);
  return {
    launches: launches.length,
    memory: pending.reduce((most, { delegated }) => Math.max(most, delegated?.memory ?? 0), 0),
    scratchBytes: launches.reduce((most, launch) => Math.max(most, scratchBytes(launch)), 0),
  };
}
