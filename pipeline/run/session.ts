/** A study, planned and held against its store: where every command that takes a study starts. */
import { dirname } from 'node:path';
import { defaultStore, openStore, type StoreOptions } from '../../artifacts/open.js';
import { fileDigests } from '../../artifacts/outline.js';
import type { Store } from '../../artifacts/store.js';
import { noteLastRun, readRegistration, register, registrationPath, studyName } from '../../artifacts/studies.js';
import type { Json } from '../../schemas/artifact.js';
import { isExpected, Refusal } from '../../schemas/errors.js';
import { suggest } from '../../schemas/nearest.js';
import { FORMAT, type Registration } from '../../schemas/record.js';
import type { Node, Plan } from '../plan/graph.js';
import { planStudy } from '../plan/study.js';
import { loadStudy, type Study } from '../study/load.js';
import { CacheState } from './cache-state.js';
import { damageReporter, toStderr } from '../messages.js';

export interface SessionOptions {
  store?: string;
  alsoRead?: string[];
  /** Names of results and measurements. By default, all. */
  only?: string[];
  /** Hears warnings and news. By default they go to stderr. */
  say?: (message: string) => void;
  /** Plans other work on the study than its own. */
  plan?: (study: Study) => Plan;
}

export interface Session extends Pick<Plan, 'measurements' | 'results'> {
  study: Study;
  /** The whole study. The session's own `measurements` and `results` are those that were asked for. */
  plan: Plan;
  /** The nodes of `measurements` and `results`. */
  targets: Node[];
  store: Store;
  cache: CacheState;
  /** What the study is registered under. */
  name: string;
}

/** Reading this many files takes long enough to say so. */
const MANY_FILES = 50;

function select({ measurements, results }: Plan, only?: string[]) {
  const names = [...Object.keys(results), ...Object.keys(measurements)];
  const unknown = only?.find((name) => !names.includes(name));
  if (unknown !== undefined) {
    throw new Refusal(`the study has no result or measurement "${unknown}"${suggest(unknown, names, 'It has')}`);
  }
  const pick = (nodes: Record<string, Node>) =>
    Object.fromEntries(Object.entries(nodes).filter(([name]) => only?.includes(name) ?? true));
  return { measurements: pick(measurements), results: pick(results) };
}

/** With `read` access, nothing is written anywhere. */
export function openSession(path: string, access: StoreOptions['access'], options: SessionOptions = {}): Session {
  const { alsoRead, only, say = toStderr } = options;
  const study = loadStudy(path);
  const plan = (options.plan ?? planStudy)(study);
  const { measurements, results } = select(plan, only);
  const targets = [...new Set([...Object.values(measurements), ...Object.values(results)])];
  const root = options.store ?? defaultStore(dirname(study.path));
  const store = openStore({ root, alsoRead, access, onDamage: damageReporter(say) });
  let read = 0;
  const onReadFile = () =>
    void (++read === MANY_FILES && say('reading files that are new or changed, for their digests'));
  const cache = new CacheState(plan.graph, store, { within: only && targets, onReadFile });
  return { study, plan, measurements, results, targets, store, cache, name: studyName(store, study.path) };
}

/** The study as it was last run on this store. */
export const lastRegistration = ({ store, name }: Session) =>
  store.ifSound(() => readRegistration(registrationPath(store, name)));

export function registrationOf({ name, study, cache }: Session): Registration {
  return { format: FORMAT, name, spec: study.spec as Json, outline: cache.outline, earlier: [] };
}

/** For the report to tell what ran from what was cached. A store that cannot take the note is no reason to fail. */
export function noteRun({ store, name, cache }: Session, ran: Node[]): void {
  try {
    noteLastRun(
      store,
      name,
      ran.flatMap((node) => cache.key(node) ?? []),
    );
  } catch (error) {
    if (!isExpected(error)) throw error;
  }
}

/** Tells the store what the study needs, for `gc` to keep. */
export function registerSession(session: Session): void {
  const now = registrationOf(session);
  const before = session.cache.hasAllFiles() ? undefined : lastRegistration(session);
  if (before) {
    const present = fileDigests(now.outline);
    const hasOthers = [...fileDigests(before.outline)].some((digest) => !present.has(digest));
    const all = hasOthers ? [...before.earlier, before.outline] : before.earlier;
    now.earlier = [...new Map(all.map((outline) => [JSON.stringify(outline), outline])).values()];
  }
  register(session.store, now);
}
