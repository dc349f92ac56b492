/** A session is a study that has been planned and compared with its store. Every command that takes a study opens one. */
import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { MARKER } from '../../artifacts/folder.js';
import { defaultStore, openStore, type StoreOptions } from '../../artifacts/open.js';
import type { Store } from '../../artifacts/store.js';
import { realPath } from '../../artifacts/study-names.js';
import { Refusal } from '../../schemas/errors.js';
import { suggest } from '../../schemas/nearest.js';
import { damageReporter, toStderr } from '../terminal.js';
import type { Engine, Node, Plan } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import { ancestry, readBy } from '../plan/nodes.js';
import { planStudy, type StudyPlan } from '../plan/study.js';
import { valuesIn } from '../plan/table-of.js';
import { hasExternalResults } from '../study/linked.js';
import { loadStudy, type Study } from '../study/load.js';
import { outdatedLockWarnings } from './absent-files.js';
import type { Vars } from '../study/variables.js';
import { CacheState } from './cache-state.js';
import { engineChange, lastEngine } from './last-engine.js';
import { readPast, type Past } from './past.js';
import { capRefusal } from './schedule/size-cap.js';
import { nameInStore } from './study-files.js';
import { vanishedWarnings } from './vanished.js';

export interface SessionOptions<Kinds extends PlanKinds = PlanKinds> {
  /** The kinds of source, measurement and result that the study may use. */
  kinds: Kinds;
  /** The values of `--set`. */
  set?: Vars;
  store?: string;
  alsoRead?: StoreOptions['alsoRead'];
  /** Names of results, measurements and tables. By default, all. */
  only?: string[];
  /** Receives warnings and other messages. By default they go to stderr. */
  say?: (message: string) => void;
  /** The program that solves. By default it is that of the last run, so that a command which reads finds its results. */
  engine?: Engine;
  /** Replaces the planner, for work on the study that its file does not ask for. */
  plan?: (study: Study<PlanKinds>, engine?: Engine) => Plan;
  /** Names that work. It is registered beside the study's own, and replaces only earlier work of the same purpose. */
  purpose?: () => string;
  /** The `--max-size` of a run. It is refused if it is far too small. */
  maxSize?: number;
}

export interface Session<Kinds extends PlanKinds = PlanKinds> extends Required<
  Pick<Plan, 'measurements' | 'results' | 'tables'>
> {
  study: Study<Kinds>;
  /** The whole study. The session's own `measurements`, `results` and `tables` are those that were asked for. */
  plan: StudyPlan;
  /** The nodes of `measurements`, `results` and `tables`. */
  targets: Node[];
  store: Store;
  cache: CacheState;
  /** The name that the study is registered under. */
  name: string;
  purpose?: string;
  past: Past;
}

/** Reading this many files takes long enough that the user is told. */
const MANY_FILES = 50;

/** Refuses an `--only` that has a name which the study lacks. */
export function checkOnly(
  only: string[] | undefined,
  { results, measurements, tables = {} }: { results: object; measurements: object; tables?: object },
) {
  const names = [...Object.keys(results), ...Object.keys(measurements), ...Object.keys(tables)];
  const unknown = only?.find((name) => !names.includes(name));
  if (unknown === undefined) return;
  throw new Refusal(`the study has no result or measurement "${unknown}"${suggest(unknown, names, 'It has')}`);
}

function select({ measurements, results, tables = {} }: Plan, only?: string[]) {
  checkOnly(only, { measurements, results, tables });
  const pick = <Entry>(entries: Record<string, Entry>) =>
    Object.fromEntries(Object.entries(entries).filter(([name]) => only?.includes(name) ?? true));
  return { measurements: pick(measurements), results: pick(results), tables: pick(tables) };
}

/** The stores of the studies that this one takes results from. They are read, so that nothing in them is computed again. */
function storesOf(study: Study, others: string[], own: string): string[] {
  const storeOf = (path: string) => realPath(defaultStore(dirname(path)));
  const roots = new Set(others.map(storeOf));
  // `--store` replaces the default store for the study's variants and `studies` too, but not for an `external` result.
  if (!hasExternalResults(study)) roots.delete(storeOf(study.path));
  return [...roots].filter((root) => root !== realPath(own) && existsSync(join(root, MARKER)));
}

/** With `read` access, nothing is written anywhere. */
export function openSession<Kinds extends PlanKinds>(
  path: string,
  access: StoreOptions['access'],
  options: SessionOptions<Kinds>,
): Session<Kinds> {
  const { only, maxSize, say = toStderr } = options;
  const study = loadStudy(path, options.kinds, options.set);
  const plan = (options.plan ?? planStudy)(study, options.engine);
  const { measurements, results, tables } = select(plan, only);
  const cells = Object.values(tables).flatMap((table) => valuesIn(table).map(({ node }) => node));
  const targets = [...new Set([...Object.values(measurements), ...Object.values(results), ...cells])];
  const root = options.store ?? defaultStore(dirname(study.path));
  const others = plan.otherStudies ?? [];
  const alsoRead = [...(options.alsoRead ?? []), ...storesOf(study, others, root)];
  const store = openStore({ root, alsoRead, access, onDamage: damageReporter(say) });
  const tooSmall = maxSize !== undefined && capRefusal(maxSize, ancestry(plan.graph, targets, readBy), store);
  if (tooSmall && store.writable) throw new Refusal(tooSmall);
  if (tooSmall) plan.warnings.push(`a run would be refused: ${tooSmall}`);
  let filesRead = 0;
  const onReadFile = () => {
    filesRead++;
    if (filesRead === MANY_FILES) say('reading files that are new or changed, for their digests');
  };
  const name = nameInStore(store, study);
  const cache = new CacheState(plan.graph, store, {
    study: name,
    within: only || others.length > 0 ? targets : undefined,
    onReadFile,
  });
  const purpose = options.purpose?.();
  const past = readPast({ study, cache, name, purpose });
  if (!options.engine && lastEngine(cache, past) === 'hadrons')
    return openSession(path, access, { ...options, engine: 'hadrons' });
  const change = engineChange(cache, past);
  if (change) plan.warnings.push(change.warning);
  plan.warnings.push(...vanishedWarnings(past), ...outdatedLockWarnings(study, cache, past.last));
  return { study, plan, measurements, results, tables, targets, store, cache, name, purpose, past };
}
