/**
 * Node's module hooks for plug-ins; they run in a thread of their own. Each load of a plug-in adds a new `mark` to its URL
 * and to the URL of every local file that it imports. So Node reads those files again, and their digests are reported.
 */
import { readFileSync } from 'node:fs';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { digestCode, isLocal, LIBRARY, MARK, marked, type ImportedFile } from './local-files.js';

let port: MessagePort;

export const initialize: InitializeHook<MessagePort> = (given) => void (port = given);

const report = (message: ImportedFile) => port.postMessage(message);

const markOf = (url?: string) => (url?.startsWith('file:') ? new URL(url).searchParams.get(MARK) : null);

export const resolve: ResolveHook = async (specifier, context, next) => {
  const mark = markOf(context.parentURL);
  if (!mark) return next(specifier, context);
  // Resolve to the zedtwo that is running, so that it need not be installed beside the plug-in.
  if (specifier === 'zedtwo') return next(LIBRARY.href, context);
  const resolved = await next(specifier, context);
  if (!resolved.url.startsWith('file:')) return resolved;
  const path = fileURLToPath(resolved.url);
  if (isLocal(path)) return { ...resolved, url: marked(resolved.url, mark) };
  report({ mark, path });
  return resolved;
};

export const load: LoadHook = async (url, context, next) => {
  const loaded = await next(url, context);
  const mark = markOf(url);
  if (mark) {
    const path = fileURLToPath(url);
    report({ mark, path, digest: digestCode((loaded.source as string | Uint8Array | null) ?? readFileSync(path)) });
  }
  return loaded;
};
