/** Imports a module from its current files, bypassing Node's module cache, and lists those files. */
import { readFileSync } from 'node:fs';
import { createRequire, register } from 'node:module';
import { pathToFileURL } from 'node:url';
import { MessageChannel, receiveMessageOnPort, type MessagePort } from 'node:worker_threads';
import { digestCode, isLocal, marked, type ImportedFile } from './local-files.js';

/** The hooks do not see `require`, so what it loads is read off its cache. */
const { cache } = createRequire(import.meta.url);

let reports: MessagePort | undefined;
let marks = 0;

function startHooks(): MessagePort {
  const { port1, port2 } = new MessageChannel();
  register(new URL('./hooks.js', import.meta.url), { data: port2, transferList: [port2] });
  return port1;
}

/** Removes local files from the cache of `require`. The returned function lists those required since, and restores the cache. */
export function watchRequire(): () => string[] {
  const take = () => {
    const local = Object.entries(cache).filter(([path]) => isLocal(path));
    for (const [path] of local) Reflect.deleteProperty(cache, path);
    return Object.fromEntries(local);
  };
  const before = take();
  return () => {
    const required = take();
    Object.assign(cache, before);
    return Object.keys(required);
  };
}

/** Calls must not overlap. The imported files are added to `loaded`, even if the import fails. */
export async function importAfresh(path: string, loaded: ImportedFile[]): Promise<{ default?: unknown }> {
  reports ??= startHooks();
  const mark = String(++marks);
  const required = watchRequire();
  try {
    return await import(marked(pathToFileURL(path), mark));
  } finally {
    for (let next = receiveMessageOnPort(reports); next; next = receiveMessageOnPort(reports))
      if (next.message.mark === mark) loaded.push(next.message);
    for (const file of required())
      if (!loaded.some((one) => one.path === file))
        loaded.push({ mark, path: file, digest: digestCode(readFileSync(file)) });
  }
}
