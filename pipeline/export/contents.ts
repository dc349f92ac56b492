/** What goes into a bundle, a crate or a push. */
import type { Located } from '../../artifacts/store.js';
import type { Node } from '../plan/graph.js';
import { ancestry, isField } from '../plan/nodes.js';
import type { Session } from '../run/session.js';

/** The records of every recipe, in the order in which they were made, and the nodes whose files `--from` selects. */
export function selectContents(
  { cache, targets }: Pick<Session, 'cache' | 'targets'>,
  from: 'all' | 'correlators' = 'all',
) {
  const nodes = ancestry(cache.graph, targets).filter(cache.output);
  const records = [...new Set(nodes.flatMap((node) => cache.key(node) ?? []))].map((key) => {
    const all = [...cache.store.records(key)];
    return all.filter((record, place) => all.findIndex(({ output }) => output === record.output) === place);
  });
  return { records, nodes: from === 'all' ? nodes : nodes.filter((node) => !isField(node)) };
}

/** The sound files of these nodes, each once, and how many nodes have none. */
export function filesOf({ cache }: Pick<Session, 'cache'>, nodes: Node[]): { files: Located[]; absent: number } {
  const found = nodes.flatMap((node) => cache.find(node, true) ?? []);
  return {
    files: [...new Map(found.map((file) => [file.digest, file])).values()],
    absent: nodes.length - found.length,
  };
}
