/** What a store remembers of a study: how it was last run, and which of its files have vanished since. */
import { lstatSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { fileDigests, identities, keyOfNode } from '../../artifacts/outline.js';
import type { Step } from '../../artifacts/recipe.js';
import type { Store } from '../../artifacts/store.js';
import { leftBehind, readRegistration } from '../../artifacts/studies.js';
import { formerName } from '../../artifacts/study-names.js';
import { groupBy } from '../../schemas/collections.js';
import { listInputs, type Digest, type Registration } from '../../schemas/record.js';
import { usesKernels } from '../plan/nodes.js';
import { firstFew } from '../plan/numbered-files.js';
import { expressionFor, isPattern } from '../plan/pattern.js';
import type { Study } from '../study/load.js';
import { counted } from '../units.js';
import { pathsReadBy, type CacheState } from './cache-state.js';
import { namedPaths, type NamedPath } from './study-files.js';

/** A file that a pattern of the study matched, and would still match. */
export interface Vanished {
  path: string;
  /** For messages. */
  name: string;
  pattern: NamedPath;
}

export interface Past {
  /** The registration that a run would replace. It may bear the study's former name. */
  last?: Registration;
  /** The last known digest of each file that the study reads, or that has vanished. */
  files: Map<string, Digest>;
  vanished: Vanished[];
}

interface Subject {
  study: Study;
  cache: CacheState;
  name: string;
  purpose?: string;
}

/** Whether the study has all the files and solves of this registration, so that no other study loses by its going. */
export function isCoveredBy({ outline, earlier }: Registration, cache: CacheState): boolean {
  const [files, present] = [fileDigests(cache.outline), new Set(identities(cache.outline))];
  return [outline, ...earlier].every((one) => {
    const isCostly = one.steps.map((step) => usesKernels({ stage: { name: (JSON.parse(step) as Step).stage } }));
    const hasSolves = identities(one).every((identity, node) => !isCostly[one.nodes[node][0]] || present.has(identity));
    return hasSolves && [...fileDigests(one)].every((digest) => files.has(digest));
  });
}

/** The study's own registration, under its name or its former one. */
export function ownRegistration({ study, cache, name }: Subject): Registration | undefined {
  const { store } = cache;
  const own = readRegistration(store, { name });
  if (own) return leftBehind(store, own) ? undefined : own;
  const former = formerName(store, study.path);
  const found = former === undefined ? undefined : readRegistration(store, { name: former });
  return found && (leftBehind(store, found) === name || isCoveredBy(found, cache)) ? found : undefined;
}

/** Release 0.1 registered no paths, but the records of the stages that read the files have them. */
function filesFromRecords(store: Store, { outline, earlier }: Registration): [string, Digest][] {
  return [...earlier, outline].flatMap((one) =>
    one.nodes.flatMap(([, inputs], node) => {
      const key = listInputs(inputs).length > 0 ? keyOfNode(one, node, () => undefined) : undefined;
      const { files = {}, recipe } = (key && store.record(key)) ?? {};
      const digests = Object.keys(files).flatMap((name) => recipe?.inputs[name] ?? []);
      return listInputs(files).map((path, place): [string, Digest] => [path, digests[place]]);
    }),
  );
}

function isAbsent(path: string): boolean {
  try {
    return !lstatSync(path);
  } catch {
    return true;
  }
}

export function readPast(subject: Subject): Past {
  const { study, cache, name, purpose } = subject;
  const own = ownRegistration(subject);
  const last = purpose === undefined ? own : readRegistration(cache.store, { name: own?.name ?? name, purpose });
  const folder = dirname(study.path);
  const known = new Map<string, Digest>();
  for (const one of new Set([own, last])) {
    if (!one) continue;
    // The study may have moved, with its files or without them.
    for (const [path, digest] of one.files ? Object.entries(one.files) : filesFromRecords(cache.store, one))
      for (const from of new Set([one.place?.folder ?? folder, folder])) known.set(resolve(from, path), digest);
  }

  const files = new Map<string, Digest>();
  const renamed = new Set<Digest>();
  for (const path of pathsReadBy(cache.graph.nodes)) {
    const found = cache.files.get(path);
    const digest = typeof found === 'string' ? found : known.get(path);
    if (digest) files.set(path, digest);
    if (digest && !known.has(path)) renamed.add(digest);
  }

  const patterns = namedPaths(study).flatMap((pattern) =>
    isPattern(pattern.given) ? { pattern, expression: expressionFor(pattern.path) } : [],
  );
  const vanished: Vanished[] = [];
  for (const [path, digest] of known) {
    if (files.has(path) || renamed.has(digest)) continue;
    const { pattern } =
      patterns.find(({ pattern: { trajectories }, expression }) => {
        const match = expression.exec(path)?.groups;
        return match && (match.trajectory === undefined || (trajectories?.includes(Number(match.trajectory)) ?? true));
      }) ?? {};
    if (!pattern || !isAbsent(path)) continue;
    files.set(path, digest);
    vanished.push({ path, name: isAbsolute(pattern.given) ? path : relative(folder, path), pattern });
  }
  vanished.sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
  return { last, files, vanished };
}

/** As a store keeps them, so that the study can move. */
export const filesFrom = (folder: string, { files }: Past) =>
  Object.fromEntries([...files].map(([path, digest]) => [relative(folder, path), digest]));

export const vanishedWarnings = ({ vanished }: Past) =>
  [...groupBy(vanished, ({ pattern }) => pattern)].map(([{ given, owner }, some]) => {
    const [names, them] = [some.map(({ name }) => name), some.length > 1 ? 'them' : 'it'];
    const listed = names.length > 6 ? `${firstFew(names)}, up to ${names.at(-1)}` : names.join(', ');
    const what = `${counted(names.length, 'file')} of ${given} ${names.length > 1 ? 'have' : 'has'} vanished`;
    const advice = `put ${them} back, or list what is wanted in ${owner}.trajectories`;
    return `${what} since an earlier run: ${listed}. The results now leave ${them} out, but the work is kept; ${advice}`;
  });
