/** What a run says of locked input files: those that it needs and lacks, and those that have other content now. */
import { dirname, relative } from 'node:path';
import { Refusal, type Failure } from '../../schemas/errors.js';
import type { Digest, Registration } from '../../schemas/record.js';
import type { Node } from '../plan/graph.js';
import { lockedInputsOf } from '../plan/nodes.js';
import { firstFew } from '../plan/numbered-files.js';
import { describeAbsent } from '../plan/study-inputs.js';
import type { Study } from '../study/load.js';
import type { CacheState } from './cache-state.js';
import { registeredFiles } from './vanished.js';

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

/** `last` is the study's registration, which has the digests that its last run found. */
export function outdatedLockWarnings(study: Study, cache: CacheState, last?: Registration): string[] {
  const locked = [...lockedInputsOf(cache.graph.nodes)];
  const atLastRun = new Map(last && cache.absent.size > 0 ? registeredFiles(last, study, cache) : []);
  const differing = (digestOf: (path: string) => Digest | Failure | undefined) =>
    locked.flatMap(([path, digest]) => {
      const found = digestOf(path);
      return typeof found === 'string' && found !== digest ? relative(dirname(study.path), path) : [];
    });
  const changed = differing((path) => cache.files.get(path));
  const changedAndGone = differing((path) => (cache.absent.has(path) ? atLastRun.get(path) : undefined));

  const warnings: string[] = [];
  if (changed.length > 0) {
    const what = `${firstFew(changed)} ${changed.length > 1 ? 'have' : 'has'} other content than the lock records`;
    warnings.push(`${what}. The results use the new content; if that is meant, run zedtwo lock again`);
  }
  if (changedAndGone.length > 0) {
    const what = `the last run read other content from ${firstFew(changedAndGone)} than the lock records`;
    const advice = 'to keep the newer content, put it back and run zedtwo lock again';
    warnings.push(`${what}. With that content absent, the results go back to the lock's; ${advice}`);
  }
  return warnings;
}
