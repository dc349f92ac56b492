/** Adds the records of a study that ran on another store, and registers it, so that `gc` keeps what came with it. */
import type { Registration, StageRecord } from '../schemas/record.js';
import { digestText } from './digest.js';
import type { Store } from './store.js';
import { distinct, graphOfRecipes } from './stored-graph.js';
import { readRegistration, register } from './studies.js';

type Origin = 'bundle' | 'push';

export function adoptedRegistration(origin: Origin, study: Registration, records: StageRecord[]): Registration {
  const printableName = study.name.replace(/\p{Cc}/gu, '');
  const name = `${origin}:${printableName}@${digestText(JSON.stringify(study.outline)).slice(0, 8)}`;
  // This store may have the same solves by another method, with other digests. The study's graph then leads to other
  // recipes than those that came with it, so these are registered as well.
  return { ...study, name, earlier: [graphOfRecipes(records.map(({ recipe }) => recipe))] };
}

/** Gives the name that the study is registered under. Each recipe's records must be in the order in which they were made. */
export function adoptStudy(store: Store, origin: Origin, study: Registration, records: StageRecord[]): string {
  const registration = adoptedRegistration(origin, study, records);
  const { name, earlier } = registration;
  const before = readRegistration(store, { name })?.earlier ?? [];
  register(store, { ...registration, earlier: distinct([...before, ...earlier]) });
  // A push has the same records in its packs, which are flushed to disk.
  for (const record of records) store.addRecord(record, { flush: origin === 'bundle' });
  return name;
}
