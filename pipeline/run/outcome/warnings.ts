/** The warnings of a study: all of them for the JSON and the report, and those that are worth a line in the terminal. */
import { groupBy } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import { describeNode, familyOf } from '../../plan/nodes.js';
import type { CacheState } from '../cache-state.js';
import type { Session } from '../session.js';
import { describeChance, poorByChance } from './poor-by-chance.js';
import { repeatedFields } from './repeated-fields.js';

/** A warning of stages, cached or not. If many nodes give it, `node` is the first of them. */
interface StageWarning {
  message: string;
  node: Node;
  others: number;
}

function stageWarnings(cache: CacheState): StageWarning[] {
  const all = [...cache.warnings]
    .sort(([a], [b]) => a.id - b.id)
    .flatMap(([node, messages]) => messages.map((message) => ({ node, message })));
  const groups = groupBy(all, ({ message }) => message);
  return [...groups.values()].map((same) => ({ ...same[0], others: same.length - 1 }));
}

const describeWarning = ({ message, node, others }: StageWarning) =>
  `${describeNode(node)}${others > 0 ? ` (and ${others} more)` : ''}: ${message}`;

export function warningsOf({ plan, cache }: Session): string[] {
  return [...plan.warnings, ...repeatedFields(cache), ...stageWarnings(cache).map(describeWarning)];
}

/** Variants repeat the nodes that they do not change, so fits are told apart by their recipes. */
function countFits(cache: CacheState): number {
  const fits = cache.graph.nodes.filter((node) => familyOf(node.stage.name) === 'fit' && cache.output(node));
  return new Set(fits.map((node) => cache.key(node))).size;
}

/**
 * What a run prints at its end. The plan's warnings came at its start. The poor fits that chance explains are not among
 * the `warnings`, but share one `remark`.
 */
export function closingWarnings({ cache }: Session): { warnings: string[]; remark?: string } {
  const ofStages = stageWarnings(cache);
  const fits = ofStages.length > 0 ? countFits(cache) : 0;
  const byChance = poorByChance(ofStages, fits);
  const others = ofStages.filter((warning) => !byChance.includes(warning));
  const names = byChance.map(({ node }) => node.label ?? describeNode(node));
  return { warnings: [...repeatedFields(cache), ...others.map(describeWarning)], remark: describeChance(names, fits) };
}
