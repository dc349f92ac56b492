/**
 * Planning parses every imported file, which takes seconds in a large project. So what it has learnt of large files is kept
 * in this machine's cache, together with their stamps, until one of them changes.
 */
import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { readCheckedJson, toCheckedJson } from '../../artifacts/checked-json.js';
import { unlessFailing } from '../../artifacts/damage.js';
import { digestText } from '../../artifacts/digest.js';
import { stampOf } from '../../artifacts/file-digests.js';
import { sumOf } from '../../schemas/collections.js';
import { FORMAT } from '../../schemas/record.js';
import { cacheRoot, deleteOldFiles } from '../../stages/support/cache-root.js';
import { writeOutputFile } from '../files/output-file.js';
import { VERSION } from '../version.js';

/** Files that are smaller than this in all are quick to read, so their facts are not remembered. */
const LEAST_BYTES = 2 ** 20;

interface Entry<Value> {
  format: number;
  stamps: string;
  value: Value;
}

/** One digest of the stamps of all the files. Undefined if they are too small, unreadable, or still being written. */
function stampsOf(paths: string[]): string | undefined {
  const all = unlessFailing(() => paths.map(stampOf));
  if (!all || all.some(({ racy }) => racy) || sumOf(all, ({ bytes }) => bytes) < LEAST_BYTES) return undefined;
  return digestText(all.map(({ stamp }) => stamp).join(' '));
}

function save(folder: string, path: string, entry: Entry<unknown>): void {
  mkdirSync(folder, { recursive: true });
  writeOutputFile(path, [toCheckedJson(entry)]);
  deleteOldFiles(folder);
}

/** The value of `read`, which must be plain JSON. `question` holds all that it depends on, apart from the files' content. */
export function remembered<Value>(question: unknown, paths: string[], read: () => Value): Value {
  const stamps = stampsOf(paths);
  if (!stamps) return read();
  const folder = join(cacheRoot(), 'inputs');
  const path = join(folder, `${digestText(JSON.stringify([VERSION, question, paths]))}.json`);
  const earlier = unlessFailing(() => readCheckedJson(path)) as Entry<Value> | undefined;
  if (earlier?.stamps === stamps) return earlier.value;
  const value = read();
  if (stampsOf(paths) === stamps) unlessFailing(() => save(folder, path, { format: FORMAT, stamps, value }));
  return value;
}
