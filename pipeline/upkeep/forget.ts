/** Which registered study a word after `gc --forget` means. */
import { existsSync } from 'node:fs';
import type { Store } from '../../artifacts/store.js';
import { leftBehind, namesOf, readRegistration, readStudies } from '../../artifacts/studies.js';
import { formerName, pathOfStudy, possibleNames } from '../../artifacts/study-names.js';
import { isExpected, Refusal } from '../../schemas/errors.js';
import { suggest } from '../../schemas/nearest.js';
import type { PlanKinds } from '../plan/kinds.js';
import { openSession } from '../run/session.js';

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
export function registeredNames(store: Store, kinds: PlanKinds, given: string[]): string[] {
  const { studies } = given.length > 0 ? readStudies(store) : { studies: [] };
  const names = namesOf(studies);
  /** From the name that each study would get now, to the name that it is registered under. */
  const present = new Map(names.map((name) => [name, name]));
  for (const study of studies) {
    const moved = leftBehind(store, study);
    if (!moved) continue;
    const wasListed = present.delete(study.name);
    if (wasListed && !present.has(moved)) present.set(moved, study.name);
  }
  return given.map((one) => {
    const byPath = possibleNames(store, one).flatMap((name) => present.get(name) ?? []);
    const found =
      byPath.at(0) ?? (existsSync(one) ? formerNameOf(store, kinds, one) : names.find((name) => name === one));
    if (found !== undefined) return found;
    if (!names.includes(one))
      throw new Refusal(`--forget: no study "${one}" is registered${suggest(one, names, 'Registered')}`);
    const advice = `to forget that one, give ${pathOfStudy(store, one)}, or its name from another folder`;
    throw new Refusal(`--forget: the file ${one} is not the study that is registered under this name; ${advice}`);
  });
}
