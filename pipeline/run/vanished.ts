/** Compares the files that a study read when it was registered with those that it finds now. */
import { lstatSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { unlessFailing } from '../../artifacts/damage.js';
import { keyOfNode } from '../../artifacts/stored-graph.js';
import { groupBy } from '../../schemas/collections.js';
import { listInputs, type Digest, type Registration } from '../../schemas/record.js';
import { firstFew } from '../plan/numbered-files.js';
import { expressionFor, isPattern } from '../plan/pattern.js';
import type { Study } from '../study/load.js';
import { counted } from '../units.js';
import { pathsReadBy, type CacheState } from './cache-state.js';
import { linkedPaths, namedPaths, type NamedPath } from './study-files.js';

/** A file that has gone, although a pattern of the study would still match it. */
export interface Vanished {
  path: string;
  /** For messages. */
  name: string;
  pattern: NamedPath;
}

export interface KnownFiles {
  /** The last known digest of each file that the study reads, or that has vanished. */
  files: Map<string, Digest>;
  vanished: Vanished[];
}

type DigestedFile = [path: string, digest: Digest];

/**
 * Release 0.1 registered no paths, but the records of the stages that read the files have them. Those may be the paths
 * of another copy of the data. So if the study has all its data in one folder, a missing file is also placed there.
 */
function filesFromRecords({ outline, earlier, spec }: Registration, study: Study, cache: CacheState): DigestedFile[] {
  const recorded = [...earlier, outline].flatMap((graph) =>
    graph.nodes.flatMap(([, inputs], node) => {
      // Only a node whose inputs are all files has a key without the outputs of other nodes.
      const key = listInputs(inputs).length > 0 ? keyOfNode(graph, node, () => undefined) : undefined;
      const { files = {}, recipe } = (key && cache.store.record(key)) ?? {};
      const digests = Object.keys(files).flatMap((name) => recipe?.inputs[name] ?? []);
      return listInputs(files).map((path, place): DigestedFile => [path, digests[place]]);
    }),
  );
  const folders = new Set(namedPaths({ ...study, spec: spec as Study['spec'] }).map(({ path }) => dirname(path)));
  if (folders.size !== 1) return recorded;
  const present = new Set(cache.files.values());
  const missing = recorded.filter(([, digest]) => !present.has(digest));
  return [...missing.map(([path, digest]): DigestedFile => [join(...folders, basename(path)), digest]), ...recorded];
}

/** The study may have moved, with its files or without them. So each file is listed from its old folder and its new one. */
export function registeredFiles(registration: Registration, study: Study, cache: CacheState): DigestedFile[] {
  const folder = dirname(study.path);
  const folders = [...new Set([registration.place?.folder ?? folder, folder])];
  const files = registration.files ? Object.entries(registration.files) : filesFromRecords(registration, study, cache);
  return files.flatMap(([path, digest]) => folders.map((from): DigestedFile => [resolve(from, path), digest]));
}

/** Gives a function that finds the pattern by which the study, or one that it takes results from, would read a path. */
function patternFinder(study: Study) {
  const patterns = [...namedPaths(study), ...linkedPaths(study)].filter(({ given }) => isPattern(given));
  const expressions = patterns.map(({ path }) => expressionFor(path));
  return (path: string) =>
    patterns.find(({ trajectories, except }, place) => {
      const match = expressions[place].exec(path)?.groups;
      if (!match) return false;
      if (match.trajectory === undefined) return true;
      const trajectory = Number(match.trajectory);
      return (trajectories?.includes(trajectory) ?? true) && !except?.includes(trajectory);
    });
}

/** `registered` are the files that the study had. `ofOthers` are those of the studies that it takes results from. */
export function knownFiles(
  registered: DigestedFile[],
  study: Study,
  cache: CacheState,
  ofOthers: DigestedFile[] = [],
): KnownFiles {
  const known = new Map(registered);
  const files = new Map<string, Digest>();
  const renamed = new Set<Digest>();
  for (const path of pathsReadBy(cache.graph.nodes)) {
    const found = cache.files.get(path);
    const digest = typeof found === 'string' ? found : known.get(path);
    if (digest) files.set(path, digest);
    if (digest && !known.has(path)) renamed.add(digest);
  }
  const present = new Set(files.values());
  for (const [path, digest] of ofOthers) if (!known.has(path) && !present.has(digest)) known.set(path, digest);

  const patternOf = patternFinder(study);
  const vanished: Vanished[] = [];
  for (const [path, digest] of known) {
    const pattern = files.has(path) || renamed.has(digest) ? undefined : patternOf(path);
    if (!pattern || unlessFailing(() => lstatSync(path))) continue;
    files.set(path, digest);
    vanished.push({ path, name: isAbsolute(pattern.given) ? path : relative(dirname(study.path), path), pattern });
  }
  vanished.sort((a, b) => a.path.localeCompare(b.path, 'en', { numeric: true }));
  return { files, vanished };
}

/** The digests by paths relative to `folder`, which is how a store keeps them, so that the study can move. */
export const filesFrom = (folder: string, { files }: KnownFiles) =>
  Object.fromEntries([...files].map(([path, digest]) => [relative(folder, path), digest]));

export const vanishedWarnings = ({ vanished }: KnownFiles) =>
  [...groupBy(vanished, ({ pattern }) => pattern)].map(([{ given, owner }, some]) => {
    const names = some.map(({ name }) => name);
    const them = some.length > 1 ? 'them' : 'it';
    const listed = names.length > 6 ? `${firstFew(names)}, up to ${names.at(-1)}` : names.join(', ');
    const what = `${counted(names.length, 'file')} of ${given} ${names.length > 1 ? 'have' : 'has'} vanished`;
    const advice = `put ${them} back, or list what is wanted in ${owner}.trajectories, or what is not in ${owner}.except`;
    return `${what} since an earlier run: ${listed}. The results now leave ${them} out, but the work is kept; ${advice}`;
  });
