/** What a run says of locked input files: those that it needs and lacks, and those that have other content now. */
import { dirname, relative } from 'node:path';
import { Refusal } from '../../schemas/errors.js';
import type { Node } from '../plan/graph.js';
import { lockedInputsOf } from '../plan/nodes.js';
import { firstFew } from '../plan/numbered-files.js';
import { describeAbsent } from '../plan/study-inputs.js';
import type { Study } from '../study/load.js';
import type { CacheState } from './cache-state.js';

/** Why the `pending` nodes cannot all run, if one of them reads a file that only a lock knows. */
export function absenceRefusal(cache: CacheState, pending: Node[]): string | undefined {
  const absent = [...lockedInputsOf(pending)].filter(([path]) => cache.absent.has(path));
  if (absent.length === 0) return undefined;
  const files = describeAbsent(absent.map(([name, digest]) => ({ name, digest })));
  const advice = `put ${absent.length > 1 ? 'them' : 'it'} back, or choose other work with --only`;
  return `work that is not in the store needs ${files}; ${advice}`;
}

export function refuseIfAbsent(cache: CacheState, pending: Node[]): void {
  const refusal = absenceRefusal(cache, pending);
  if (refusal) throw new Refusal(refusal);
}

export function outdatedLockWarnings(study: Study, { graph, files }: CacheState): string[] {
  const names = [...lockedInputsOf(graph.nodes)].flatMap(([path, locked]) => {
    const found = files.get(path);
    return typeof found === 'string' && found !== locked ? relative(dirname(study.path), path) : [];
  });
  if (names.length === 0) return [];
  const what = `${firstFew(names)} ${names.length > 1 ? 'have' : 'has'} other content than the lock records`;
  return [`${what}. The results use the new content; if that is meant, run zedtwo lock again`];
}
