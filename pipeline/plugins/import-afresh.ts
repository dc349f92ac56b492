/** Imports a module from its current files, bypassing Node's module cache, and lists those files. */
import { readFileSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { digestCode, isZedtwo, marked, type ImportedFile } from './local-files.js';

/** The hooks do not see `require`, so what it loads is read off its cache. */
const { cache } = createRequire(import.meta.url);

/** What one plug-in has required, by path. */
export type RequireCache = typeof cache;

let reports: MessagePort | undefined;
let marks = 0;

function startHooks(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  register(new URL('./hooks.js', import.meta.url), { data: port2, transferList: [port2] });
  return port1;
}

/** Empties the cache of `require`, but for zedtwo's own files, and gives what was in it. */
function takeFromCache(): RequireCache {
  const taken = Object.entries(cache).filter(([path]) => !isZedtwo(path));
  for (const [path] of taken) Reflect.deleteProperty(cache, path);
  return Object.fromEntries(taken);
}

/** Makes `require` use and fill `own`, until the returned function is called. */
export function requireInto(own: RequireCache): () => void {
  const before = takeFromCache();
  Object.assign(cache, own);
  return () => {
    Object.assign(own, takeFromCache());
    Object.assign(cache, before);
  };
}

/** Node would end the process without a word if a module awaited something that can no longer happen. */
async function unlessStuck<Value>(work: Promise<Value>): Promise<Value> {
  let giveUp = () => {};
  const stuck = new Promise<never>((_, reject) => {
    giveUp = () => reject(new Error('it awaits a promise that is never settled'));
  });
  process.once('beforeExit', giveUp);
  try {
    return await Promise.race([work, stuck]);
  } finally {
    process.off('beforeExit', giveUp);
  }
}

/** Calls must not overlap. `loaded` and `required` are filled even if the import fails. */
export async function importAfresh(
  path: string,
  loaded: ImportedFile[],
  required: RequireCache,
): Promise<{ default?: unknown }> {
  reports ??= startHooks();
  const mark = String(++marks);
  const restore = requireInto(required);
  try {
    return await unlessStuck(import(marked(pathToFileURL(path), mark)));
  } finally {
    restore();
    for (let next = receiveMessageOnPort(reports); next; next = receiveMessageOnPort(reports))
      if (next.message.mark === mark) loaded.push(next.message);
    const imported = new Set(loaded.map((one) => one.path));
    for (const file of Object.keys(required))
      if (!imported.has(file)) loaded.push({ mark, path: file, digest: digestCode(readFileSync(file)) });
  }
}
