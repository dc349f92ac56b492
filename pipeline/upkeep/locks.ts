/** Makes the locks of a project: of a study, and of every study that it names, directly or not. */
import { digestFiles } from '../../artifacts/file-digests.js';
import type { Store } from '../../artifacts/store.js';
import { groupBy } from '../../schemas/collections.js';
import { Failure } from '../../schemas/errors.js';
import type { Digest } from '../../schemas/record.js';
import { inputsOf, isAbsent } from '../plan/study-inputs.js';
import { canonicalStudyPath, type Study } from '../study/load.js';
import { serialiseLock, type LockedFile } from '../study/lock-file.js';

export interface Lock {
  /** The canonical path of the lock's own file. */
  path: string;
  text: string;
  /** How many input files it has digests of. */
  files: number;
}

/**
 * The `studies` must have been planned, which is how their files are known. A study file that is used with several sets of
 * `vars` has one lock for all of them. `unreadable` has a message for each file that could be put in no lock.
 */
export function locksOf(studies: Study[], store: Store): { locks: Lock[]; unreadable: string[] } {
  const all = studies.map(inputsOf);
  const found = digestFiles(
    store,
    all.flatMap(({ named }) => [...named.keys()]),
  );
  const digestOf = (path: string) => (found.get(path) instanceof Failure ? undefined : (found.get(path) as Digest));

  const locks = [...groupBy(all, ({ lockPath }) => canonicalStudyPath(lockPath))].map(([path, uses]): Lock => {
    let files: LockedFile[] | undefined;
    for (const inputs of uses) files = inputs.entries(digestOf, files);
    return { path, text: serialiseLock(files ?? []), files: files?.filter(({ digest }) => digest).length ?? 0 };
  });
  const unreadable = all.flatMap((inputs) =>
    [...inputs.named].flatMap(([path, file]) => {
      const failure = found.get(path);
      return failure instanceof Failure && !(inputs.isLocked(file) && isAbsent(path)) ? failure.message : [];
    }),
  );
  return { locks, unreadable: [...new Set(unreadable)] };
}
