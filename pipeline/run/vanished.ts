/** The files that a study read when it was registered, held against those that it finds now. */
import { lstatSync } from 'node:fs';
import { basename, dirname, isAbsolute, join, relative, resolve } from 'node:path';
import { keyOfNode } from '../../artifacts/outline.js';
import { groupBy } from '../../schemas/collections.js';
import { listInputs, type Digest, type Registration } from '../../schemas/record.js';
import { firstFew } from '../plan/numbered-files.js';
import { expressionFor, isPattern } from '../plan/pattern.js';
import type { Study } from '../study/load.js';
import { counted } from '../units.js';
import { pathsReadBy, type CacheState } from './cache-state.js';
import { linkedPaths, namedPaths, type NamedPath } from './study-files.js';

/** A file that a pattern of the study matched, and would still match. */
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

/**
 * Release 0.1 registered no paths, but the records of the stages that read the files have them. Those may be the paths
 * of another copy, so a file that the study no longer has is also looked for in its one folder of data.
 */
function filesFromRecords(
  { outline, earlier, spec }: Registration,
  study: Study,
  cache: CacheState,
): [string, Digest][] {
  const recorded = [...earlier, outline].flatMap((one) =>
    one.nodes.flatMap(([, inputs], node) => {
      const key = listInputs(inputs).length > 0 ? keyOfNode(one, node, () => undefined) : undefined;
      const { files = {}, recipe } = (key && cache.store.record(key)) ?? {};
      const digests = Object.keys(files).flatMap((name) => recipe?.inputs[name] ?? []);
      return listInputs(files).map((path, place): [string, Digest] => [path, digests[place]]);
    }),
  );
  const present = new Set(cache.files.values());
  const lacking = recorded.filter(([, digest]) => !present.has(digest));
  const folders = new Set(namedPaths({ ...study, spec: spec as Study['spec'] }).map(({ path }) => dirname(path)));
  if (folders.size !== 1) return recorded;
  return [
    ...lacking.map(([path, digest]): [string, Digest] => [join(...folders, basename(path)), digest]),
    ...recorded,
  ];
}

function isAbsent(path: string): boolean {
  try {
    return !lstatSync(path);
  } catch {
    return true;
  }
}

export function knownFiles(registrations: Registration[], study: Study, cache: CacheState): KnownFiles {
  const folder = dirname(study.path);
  const known = new Map<string, Digest>();
  for (const one of registrations) {
    // The study may have moved, with its files or without them.
    for (const [path, digest] of one.files ? Object.entries(one.files) : filesFromRecords(one, study, cache))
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

  const patterns = [...namedPaths(study), ...linkedPaths(study)].flatMap((pattern) =>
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
  return { files, vanished };
}

/** As a store keeps them, so that the study can move. */
export const filesFrom = (folder: string, { files }: KnownFiles) =>
  Object.fromEntries([...files].map(([path, digest]) => [relative(folder, path), digest]));

export const vanishedWarnings = ({ vanished }: KnownFiles) =>
  [...groupBy(vanished, ({ pattern }) => pattern)].map(([{ given, owner }, some]) => {
    const names = some.map(({ name }) => name);
    const them = some.length > 1 ? 'them' : 'it';
    const listed = names.length > 6 ? `${firstFew(names)}, up to ${names.at(-1)}` : names.join(', ');
    const what = `${counted(names.length, 'file')} of ${given} ${names.length > 1 ? 'have' : 'has'} vanished`;
    const advice = `put ${them} back, or list what is wanted in ${owner}.trajectories`;
    return `${what} since an earlier run: ${listed}. The results now leave ${them} out, but the work is kept; ${advice}`;
  });
