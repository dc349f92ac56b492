/** What the stores remember of a study: how it was last run, and with which input files. */
import { fileDigests, identities } from '../../artifacts/stored-graph.js';
import type { StageSetting } from '../../artifacts/recipe.js';
import { Store } from '../../artifacts/store.js';
import { nameAfterStoreMoved, readRegistration } from '../../artifacts/studies.js';
import { formerName } from '../../artifacts/study-names.js';
import { listInputs, type Registration } from '../../schemas/record.js';
import type { PlanKinds } from '../plan/kinds.js';
import { stagesOf } from '../plan/stages.js';
import { linkedStudies } from '../study/linked.js';
import type { Study } from '../study/load.js';
import { toStoredGraph, type CacheState } from './cache-state.js';
import { nameInStore } from './study-files.js';
import { knownFiles, registeredFiles, type KnownFiles } from './vanished.js';

export interface Past extends KnownFiles {
  /** The registration that a run would replace. */
  last?: Registration;
  /** The name that the study is still registered under, if that is not its name now. */
  formerName?: string;
}

interface StudyInStore {
  study: Study<PlanKinds>;
  cache: CacheState;
  name: string;
  purpose?: string;
}

/**
 * Whether the study has all the input files and all the costly work of a registration. It can then take the registration
 * over, and no other study loses anything. Files that have vanished from its own patterns need not be there, nor their work.
 */
function covers({ study, cache }: StudyInStore, registration: Registration): boolean {
  const { files, vanished } = knownFiles(registeredFiles(registration, study, cache), study, cache);
  const knownDigests = new Set(files.values());
  const ownWork = new Set(identities(toStoredGraph(cache.graph, files)));
  const costlyStages = new Set(stagesOf(study.kinds).flatMap(({ name, isCostly }) => (isCostly ? name : [])));
  return [registration.outline, ...registration.earlier].every((outline) => {
    const isCostly = outline.steps.map((text) => costlyStages.has((JSON.parse(text) as StageSetting).stage));
    /** The digests of the vanished files, and the numbers of the nodes that are made from them. */
    const excused = new Set<unknown>(vanished.map(({ path }) => files.get(path)));
    for (const [node, identity] of identities(outline).entries()) {
      const [step, inputs] = outline.nodes[node];
      if (listInputs(inputs).some((input) => excused.has(input))) excused.add(node);
      else if (isCostly[step] && !ownWork.has(identity)) return false;
    }
    return [...fileDigests(outline)].every((digest) => knownDigests.has(digest));
  });
}

/** The study's own registration, under its name or its former one. */
function ownRegistration(subject: StudyInStore): Registration | undefined {
  const { study, cache, name } = subject;
  const own = readRegistration(cache.store, { name });
  if (own) return nameAfterStoreMoved(cache.store, own) ? undefined : own;
  // A run with `--set` must not take over the registration of the plain study.
  const former = Object.keys(study.set).length > 0 ? undefined : formerName(cache.store, study.path);
  const found = former === undefined ? undefined : readRegistration(cache.store, { name: former });
  if (!found) return undefined;
  const isThisStudy = nameAfterStoreMoved(cache.store, found) === name || covers(subject, found);
  return isThisStudy ? found : undefined;
}

/** The files that the project's other studies had when they were run themselves, in any store that is read. */
function filesOfOtherStudies({ study, cache }: StudyInStore) {
  const others = linkedStudies(study)
    .slice(1)
    .flatMap((other) => other.study ?? []);
  const stores = cache.store.folders.map((folder) => new Store(folder, [], false));
  return others.flatMap((other) =>
    stores.flatMap((store) => {
      const registration = readRegistration(store, { name: nameInStore(store, other) });
      return registration && !nameAfterStoreMoved(store, registration)
        ? registeredFiles(registration, other, cache)
        : [];
    }),
  );
}

export function readPast(subject: StudyInStore): Past {
  const { study, cache, name, purpose } = subject;
  const own = ownRegistration(subject);
  const last = purpose === undefined ? own : readRegistration(cache.store, { name: own?.name ?? name, purpose });
  const registrations = [...new Set([own, last])].filter((one) => one !== undefined);
  const ownFiles = registrations.flatMap((registration) => registeredFiles(registration, study, cache));
  const files = knownFiles(ownFiles, study, cache, filesOfOtherStudies(subject));
  return { last, formerName: own?.name === name ? undefined : own?.name, ...files };
}
