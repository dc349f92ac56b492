/**
 * The digests of users' files. A digest is remembered with the file's stamp: its size, mtime, ctime and inode. An edit
 * always changes the stamp, since no program can set a ctime back.
 */
import { statSync } from 'node:fs';
import { basename, dirname } from 'node:path';
import { groupBy } from '../schemas/collections.js';
import { Failure } from '../schemas/errors.js';
import { FORMAT, type Digest } from '../schemas/record.js';
import { readCheckedJson, toCheckedJson } from './checked-json.js';
import { codeOf } from './damage.js';
import { withDescriptor } from './descriptor.js';
import { digestBytes, digestText } from './digest.js';
import { Unwritable } from './folder.js';
import type { Store } from './store.js';

/** A file that changed more recently than this could change again with the same stamp, so its digest is not remembered. */
export const RACY_MS = 2500;

/** For one folder: each file's name, stamp and digest. */
type Remembered = { format: number; files: [string, [string, Digest]][] };

export function stampOf(path: string) {
  const status = statSync(path, { bigint: true });
  if (!status.isFile()) throw new Failure(`${path}: this is not a file`);
  const stamp = [status.size, status.mtimeNs, status.ctimeNs, status.ino].join();
  return { stamp, bytes: Number(status.size), racy: Date.now() - Number(status.ctimeMs) < RACY_MS };
}

export const digestFile = (path: string) => withDescriptor(path, 'r', digestBytes);

function explain(path: string, error: unknown): Failure {
  if (error instanceof Failure) return error;
  const code = codeOf(error);
  if (!code) throw error;
  return new Failure(`${path}: ${code === 'ENOENT' ? 'there is no such file' : `cannot be read (${code})`}`);
}

function digestFolder(store: Store, paths: string[], found: Map<string, Digest | Failure>, onRead?: () => void) {
  const memory = store.own.path('inputs', `${digestText(dirname(paths[0]))}.json`);
  const known = new Map((store.ifSound(() => readCheckedJson(memory)) as Remembered | undefined)?.files);
  let changed = false;
  for (const path of paths) {
    try {
      const { stamp, racy } = stampOf(path);
      const [knownStamp, knownDigest] = known.get(basename(path)) ?? [];
      if (knownDigest && knownStamp === stamp) {
        found.set(path, knownDigest);
        continue;
      }
      onRead?.();
      const digest = digestFile(path);
      found.set(path, digest);
      if (racy || stampOf(path).stamp !== stamp) continue;
      known.set(basename(path), [stamp, digest]);
      changed = true;
    } catch (error) {
      found.set(path, explain(path, error));
    }
  }
  const remembered: Remembered = { format: FORMAT, files: [...known] };
  try {
    if (changed && store.writable) store.own.writeText(memory, toCheckedJson(remembered), { flush: false });
  } catch (error) {
    // Remembering digests only saves time, and a cached run should work on a full disk.
    if (!(error instanceof Unwritable)) throw error;
  }
}

/** For each path, its digest or why it has none. `onRead` is called for each file that has to be read. */
export function digestFiles(store: Store, paths: Iterable<string>, onRead?: () => void) {
  const byFolder = groupBy([...new Set(paths)], (path) => dirname(path));
  const found = new Map<string, Digest | Failure>();
  for (const siblings of byFolder.values()) digestFolder(store, siblings, found, onRead);
  return found;
}
