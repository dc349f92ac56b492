/** `zedtwo gc`. */
import { existsSync, rmSync } from 'node:fs';
import { findGarbage } from '../../artifacts/garbage.js';
import type { Store } from '../../artifacts/store.js';
import { forget, nameAfterStoreMoved, namesOf, readRegistration, readStudies } from '../../artifacts/studies.js';
import { formerName, pathOfStudy, possibleNames } from '../../artifacts/study-names.js';
import { groupBy, sumOf } from '../../schemas/collections.js';
import { isExpected, Refusal } from '../../schemas/errors.js';
import { suggest } from '../../schemas/nearest.js';
import type { PlanKinds } from '../plan/kinds.js';
import { openSession } from '../run/session.js';
import { setOptions, type Vars } from '../study/variables.js';
import { formatTable, printable } from '../terminal.js';
import { counted, formatDuration, formatSize } from '../units.js';

/** Several studies may have shared a former name. So this reads the study, to see whether the registration is its own. */
function formerNameOf(store: Store, kinds: PlanKinds, path: string): string | undefined {
  const name = formerName(store, path);
  if (name === undefined || !readRegistration(store, { name })) return undefined;
  try {
    return openSession(path, 'read', { kinds, store: store.own.root }).past.last?.name;
  } catch (error) {
    if (!isExpected(error)) throw error;
    return undefined;
  }
}

/** A study is named by the path of its file, or as `list` shows it. */
function registeredNames(store: Store, kinds: PlanKinds, given: string[], set?: Vars): string[] {
  const options = setOptions(set);
  if (options && given.length === 0) throw new Refusal('--set says which study --forget means; give --forget too');
  const { studies } = given.length > 0 ? readStudies(store) : { studies: [] };
  const names = namesOf(studies);
  /** From the name that each study would get now, to the name that it is registered under. */
  const present = new Map(names.map((name) => [name, name]));
  for (const study of studies) {
    const moved = nameAfterStoreMoved(store, study);
    if (!moved) continue;
    const wasListed = present.delete(study.name);
    if (wasListed && !present.has(moved)) present.set(moved, study.name);
  }
  return given.map((one) => {
    const byPath = possibleNames(store, one, options).flatMap((name) => present.get(name) ?? []);
    if (options && byPath.length === 0)
      throw new Refusal(`--forget: no study "${one}${options}" is registered${suggest(one, names, 'Registered')}`);
    const found =
      byPath.at(0) ?? (existsSync(one) ? formerNameOf(store, kinds, one) : names.find((name) => name === one));
    if (found !== undefined) return found;
    if (!names.includes(one))
      throw new Refusal(`--forget: no study "${one}" is registered${suggest(one, names, 'Registered')}`);
    const advice = `to forget that one, give ${pathOfStudy(store, one)}, or its name from another folder`;
    throw new Refusal(`--forget: the file ${one} is not the study that is registered under this name; ${advice}`);
  });
}

const THIRTY_DAYS = 30 * 86_400;

export interface CollectOptions {
  maxSize?: number;
  /** In seconds. */
  olderThan?: number;
  forget?: string[];
  /** The values with which those studies were run. */
  set?: Vars;
  /** Needed to read the studies that are to be forgotten. */
  kinds: PlanKinds;
  dryRun: boolean;
  /** Asked before anything is deleted, if a study needs some of it. */
  confirm?: (question: string) => Promise<boolean>;
}

type Found = ReturnType<typeof findGarbage>;

function describeLoss({ garbage, remake }: Pick<Found, 'garbage' | 'remake'>): string {
  const needed = garbage.filter((one) => one.needed);
  const what = `${counted(needed.length, 'file')} (${formatSize(sumOf(needed, ({ bytes }) => bytes))})`;
  const cost = `${counted(remake.inversions, 'inversion')} and ${formatDuration(remake.coreSeconds)} of core time`;
  return `${what} that studies need, which would take ${cost} to remake`;
}

export async function collectGarbage(store: Store, options: CollectOptions) {
  const { maxSize, olderThan = THIRTY_DAYS, dryRun, confirm } = options;
  const forgotten = registeredNames(store, options.kinds, options.forget ?? [], options.set);
  const look = () => findGarbage(store, { maxSize, olderThan, forgotten });
  let found = look();
  if (confirm && !dryRun && found.garbage.some(({ needed }) => needed)) {
    if (!(await confirm(`To get under ${formatSize(maxSize ?? 0)}, gc must delete ${describeLoss(found)}. Go on?`)))
      throw new Refusal('nothing was deleted');
    // The answer may have taken days. So look again, and delete no needed file that the user has not agreed to.
    const agreed = new Set(found.garbage.map(({ path }) => path));
    found = look();
    found.kept += sumOf(found.garbage, ({ path, bytes, needed }) => (needed && !agreed.has(path) ? bytes : 0));
    found.garbage = found.garbage.filter(({ path, needed }) => !needed || agreed.has(path));
  }
  const { garbage, ...rest } = found;
  if (!dryRun) {
    for (const name of forgotten) forget(store, name);
    for (const { path } of garbage) rmSync(path, { force: true });
  }
  return { dryRun, forgotten, freed: sumOf(garbage, ({ bytes }) => bytes), ...rest, files: garbage };
}

export function formatCollection(done: Awaited<ReturnType<typeof collectGarbage>>): string {
  const { dryRun, forgotten, studies, freed, kept, keptForEarlier, remake, files } = done;
  const rows = [...groupBy(files, ({ kind, needed }) => `${kind}${needed ? ', for --max-size' : ''}`)].map(
    ([kind, all]) => [
      kind,
      all.length,
      formatSize(sumOf(all, ({ bytes }) => bytes)),
      formatDuration(sumOf(all, ({ seconds }) => seconds)),
    ],
  );
  const keeping = `${formatSize(kept)} kept for ${counted(studies.length, 'study', 'studies')}`;
  const lines = [
    ...forgotten.map((name) => `${dryRun ? 'would forget' : 'forgot'} ${name}`),
    ...(dryRun ? files.map(({ path }) => path) : []),
    ...(rows.length > 0 ? [formatTable(['kind', 'files', 'size', 'core time'], rows, [1, 2, 3])] : []),
    `${dryRun ? 'would free' : 'freed'} ${formatSize(freed)} in ${counted(files.length, 'file')}; ${keeping}`,
  ];
  if (files.some(({ needed }) => needed)) lines.push(`that includes ${describeLoss({ garbage: files, remake })}`);
  if (keptForEarlier > 0)
    lines.push(`${formatSize(keptForEarlier)} of what is kept is for earlier versions; --older-than 0 frees that too`);
  return printable(lines.join('\n'));
}
