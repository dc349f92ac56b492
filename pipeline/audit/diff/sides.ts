/** The two things that `diff` compares, from what the user typed. */
import { existsSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import { readUnchecked } from '../../../artifacts/artifact-file.js';
import { readLastRuns, type Snapshot } from '../../../artifacts/last-runs.js';
import { defaultStore, openStore } from '../../../artifacts/open.js';
import type { Store } from '../../../artifacts/store.js';
import { possibleNames } from '../../../artifacts/study-names.js';
import type { Json } from '../../../schemas/artifact.js';
import { groupBy, mapValues } from '../../../schemas/collections.js';
import { Refusal } from '../../../schemas/errors.js';
import { suggest } from '../../../schemas/nearest.js';
import type { RecipeKey, StageRecord } from '../../../schemas/record.js';
import { result } from '../../../stages/support/data/result.js';
import { stemOf } from '../../files/names.js';
import { damageReporter, toStderr } from '../../terminal.js';
import { ancestry } from '../../plan/nodes.js';
import { withDefaults, type Specs } from '../../run/differences.js';
import { factsOf } from '../../run/execute/task.js';
import { nameInLabel } from '../../run/note-run.js';
import { openSession, type SessionOptions } from '../../run/session.js';
import { setOptions } from '../../study/variables.js';
import { digestOfFile, findArtifact, isArtifactName, isHdf5, NoRecord } from '../subject.js';
import type { Records } from './pairs.js';

export interface Side {
  title: string;
  /** Absent for an .h5 file of which no store has a record. Its digest then stands in for the key. */
  store?: Store;
  records: Records;
  /** Recipe keys by name. The key is undefined for a result that the study lists, but has not computed. */
  results: Map<string, RecipeKey | undefined>;
  /** Measurements, or any other artifact. */
  others: Map<string, RecipeKey | undefined>;
  /** Absent for a single artifact. */
  specs?: Specs;
  /** The names whose keys are from an earlier run than the one that this side stands for. */
  notRun?: Record<'results' | 'others', string[]>;
  /** The .h5 file that was named. */
  file?: string;
}

function memoised(read: Records): Records {
  const known = new Map<RecipeKey, StageRecord | undefined>();
  return (key) => {
    if (!known.has(key)) known.set(key, read(key));
    return known.get(key);
  };
}

/** Uses the study's current names and paths, which may differ from those in the records. */
function sideOfStudy(path: string, options: SessionOptions): Side {
  const session = openSession(path, 'read', { ...options, only: undefined });
  const { study, plan, cache, store, targets, results, measurements } = session;
  const nodes = new Map(ancestry(plan.graph, targets).map((node) => [cache.key(node), node]));
  const records = memoised((key) => {
    const node = nodes.get(key);
    const record = store.record(key);
    return node && record ? { ...record, ...factsOf(cache, node) } : record;
  });
  const keysOf = (named: typeof results) =>
    new Map(Object.entries(named).map(([name, node]) => [name, cache.output(node) && cache.key(node)]));
  if (!targets.some(cache.output))
    throw new Refusal(`${path}: nothing of it is computed yet; run it first (zedtwo run)`);
  const specs = { spec: study.spec as Json, otherSpecs: plan.otherSpecs };
  return { title: path, store, records, results: keysOf(results), others: keysOf(measurements), specs };
}

function sideOfArtifact(title: string, name: string, key: RecipeKey, kind: string) {
  const named = new Map([[name, key]]);
  const none = new Map();
  return { title, results: kind === result.kind ? named : none, others: kind === result.kind ? none : named };
}

/** An artifact is also looked for in the store of the `other` thing that it is compared with. */
export async function sideOf(word: string, options: SessionOptions, other: string): Promise<Side> {
  if (!isArtifactName(word)) return sideOfStudy(word, options);
  try {
    const { store, key, record, file } = await findArtifact(word, options, [other]);
    const records = memoised((one) => (one === key ? record : store.record(one)));
    return { ...sideOfArtifact(word, nameInLabel(record), key, record.kind), store, records, file };
  } catch (error) {
    if (!(error instanceof NoRecord && isHdf5(word))) throw error;
    const digest = await digestOfFile(word);
    const { kind } = await readUnchecked(word);
    const side = sideOfArtifact(word, stemOf({ path: word }), digest as RecipeKey, kind);
    return { ...side, records: () => undefined, file: word };
  }
}

/** A record keeps the paths from which some study first read its files. This puts in the paths of the given run. */
function withPaths(store: Store, folder: string, files: Snapshot['files']): Records {
  const byDigest = groupBy(Object.keys(files), (name) => files[name]);
  return memoised((key) => {
    const record = store.record(key);
    if (!record?.files) return record;
    const present = mapValues(record.files, (paths, input) => {
      const digests = [record.recipe.inputs[input]].flat();
      return [paths].flat().map((first, index) => {
        const candidates = byDigest.get(digests[index])?.map((name) => resolve(folder, name)) ?? [];
        return candidates.includes(first) ? first : (candidates.at(0) ?? first);
      });
    });
    return { ...record, files: present };
  });
}

/** The study itself is not read: it may have been edited since, or be half written. */
export function lastTwoRuns(path: string, { store: root, alsoRead, kinds, set }: SessionOptions): Side[] {
  const onDamage = damageReporter(toStderr);
  const store = openStore({ root: root ?? defaultStore(dirname(path)), alsoRead, access: 'read', onDamage });
  const all = possibleNames(store, path, setOptions(set)).map((name) => readLastRuns(store, name).snapshots);
  const snapshots = all.find(({ length }) => length > 0) ?? [];
  if (snapshots.length === 0) {
    if (!existsSync(path)) throw new Refusal(`${path}: there is no such file`);
    const advice = 'run it first, or name two things to compare';
    throw new Refusal(`${path}: ${store.own.root} has no record of a run of this study; ${advice}`);
  }
  const sideOfRun = ({ at, files, results, measurements, notRun, ...specs }: Snapshot): Side => ({
    title: `${path} as run at ${at.replace(/T(.{8}).*/, ' $1')} UTC`,
    store,
    records: withPaths(store, dirname(path), files),
    results: new Map(Object.entries(results)),
    others: new Map(Object.entries(measurements)),
    specs: withDefaults(specs, kinds),
    notRun: notRun && { results: notRun.results, others: notRun.measurements },
  });
  const [last, before = last] = snapshots;
  return [before, last].map(sideOfRun);
}

/** Keeps the names in `only`. A single artifact takes the name of what it is compared with. */
export function matchNames(sides: Side[], only?: string[]): void {
  const studies = sides.filter(({ specs }) => specs);
  const singles = sides.filter(({ specs }) => !specs);
  const known = [...new Set(studies.flatMap((side) => [...side.results.keys(), ...side.others.keys()]))];
  const unknown = studies.length > 0 ? only?.find((name) => !known.includes(name)) : undefined;
  if (unknown !== undefined)
    throw new Refusal(`--only: there is no result or measurement "${unknown}"${suggest(unknown, known, 'There are')}`);
  for (const section of ['results', 'others'] as const) {
    for (const side of studies)
      side[section] = new Map([...side[section]].filter(([name]) => only?.includes(name) ?? true));
    const single = singles.find((side) => side[section].size > 0);
    if (!single) continue;
    const other = sides[1 - sides.indexOf(single)];
    const [[own, key]] = single[section];
    const names = [...other[section].keys()];
    const name = names.length === 1 ? names[0] : names.find((one) => one === own);
    if (name === undefined) {
      const advice = names.length > 0 ? `choose one of ${names.join(', ')} with --only` : 'they are not of one kind';
      throw new Refusal(`nothing in ${other.title} corresponds to ${single.title}: ${advice}`);
    }
    for (const side of sides) {
      const kept = side === single ? key : side[section].get(name);
      side.results = new Map();
      side.others = new Map();
      side[section].set(name, kept);
    }
    return;
  }
}
