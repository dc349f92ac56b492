/** What goes into a bundle, a crate or a push. */
import type { Located } from '../../artifacts/store.js';
import type { Node } from '../plan/graph.js';
import { ancestry, isField } from '../plan/nodes.js';
import { CacheState } from '../run/cache-state.js';
import { requireComplete } from '../run/outcome/outputs.js';
import type { Session } from '../run/session.js';
import { planWholeProject } from '../upkeep/whole-project.js';
import type { ExportOptions } from './exporter.js';

/**
 * Takes all that the session's targets are made from. Without `only`, it also takes whatever else has been computed of the
 * studies that it names, so that a reader can use any of their measurements. Gives the records of every recipe, in the
 * order in which they were made, and the nodes of `work` whose files `from` selects.
 */
export function selectContents(session: Session, { from = 'all', only }: Pick<ExportOptions, 'from' | 'only'>) {
  requireComplete(session);
  const whole = planWholeProject(session);
  const { graph, targets } = whole;
  const isSessionEnough = only !== undefined || graph === session.plan.graph;
  const work = isSessionEnough
    ? session
    : { cache: new CacheState(graph, session.store, { within: targets }), targets };
  const { cache } = work;
  const nodes = ancestry(cache.graph, work.targets).filter(cache.output);
  const records = [...new Set(nodes.flatMap((node) => cache.key(node) ?? []))].map((key) => {
    const all = [...cache.store.records(key)];
    return all.filter((record, place) => all.findIndex(({ output }) => output === record.output) === place);
  });
  return { whole, work, records, nodes: from === 'all' ? nodes : nodes.filter((node) => !isField(node)) };
}

/** The sound files of these nodes, each once, and how many nodes have none. */
export function filesOf({ cache }: Pick<Session, 'cache'>, nodes: Node[]): { files: Located[]; absent: number } {
  const found = nodes.flatMap((node) => cache.find(node, true) ?? []);
  return {
    files: [...new Map(found.map((file) => [file.digest, file])).values()],
    absent: nodes.length - found.length,
  };
}
