/** What goes into a bundle or a crate. */
import { readFileSync } from 'node:fs';
import type { Located } from '../../artifacts/store.js';
import type { Node } from '../plan/graph.js';
import type { Session } from '../run/session.js';

/** The sound files of these nodes, each once, and how many nodes have none. */
export function filesOf({ cache }: Session, nodes: Node[]): { files: Located[]; absent: number } {
  const found = nodes.flatMap((node) => cache.find(node, true) ?? []);
  return {
    files: [...new Map(found.map((file) => [file.digest, file])).values()],
    absent: nodes.length - found.length,
  };
}

export const studyFileOf = ({ study }: Session) => ({
  name: /\.json$/i.test(study.path) ? 'study.json' : 'study.yaml',
  bytes: readFileSync(study.path),
});
