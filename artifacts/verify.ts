/** Checks every file of a store. */
import { keyOfRecipe } from './recipe.js';
import { stageRecord, type Digest, type StageRecord } from '../schemas/record.js';
import { checkContent } from './artifact-file.js';
import { readCheckedJson } from './checked-json.js';
import { Damage, isAbsence } from './damage.js';
import { nameOf } from './folder.js';
import type { Store } from './store.js';
import { readStudies } from './studies.js';

/** A stricter check than that of the checksum: a record must be complete, and stored under the key of its own recipe. */
export function checkRecord(value: unknown, path: string): StageRecord {
  const { data } = stageRecord.safeParse(value);
  if (!data) throw new Damage(path, 'it is not a record');
  if (keyOfRecipe(data.recipe) !== nameOf(path)) throw new Damage(path, 'it is the record of another recipe');
  return data;
}

/**
 * Damaged files are discarded, which reports them to the store's `onDamage`. Damaged registrations are returned instead
 * and stay in place, since without its registration a study would lose its artifacts to `gc`.
 */
export async function verifyStore(store: Store, progress?: (done: number, total: number) => void) {
  const { own } = store;
  const records = own.list('records');
  const artifacts = own.list('artifacts');
  for (const path of records) {
    const record = store.recordAt(path);
    if (record) store.ifSound(() => checkRecord(record, path));
  }
  for (const path of [...own.list('inputs'), ...own.list('indexes'), ...own.list('runs')])
    store.ifSound(() => readCheckedJson(path));
  for (const [done, path] of artifacts.entries()) {
    progress?.(done, artifacts.length);
    await checkContent(path, nameOf<Digest>(path)).catch((error) => {
      if (error instanceof Damage) store.discard(error);
      else if (!isAbsence(error)) throw error;
    });
  }
  return { records: records.length, artifacts: artifacts.length, unreadable: readStudies(store).unreadable };
}
