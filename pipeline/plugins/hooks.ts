/**
 * Node's module hooks for plug-ins; they run in a thread of their own. Each load of a plug-in adds a new `mark` to its URL
 * and to the URL of every file that it imports. So Node reads those files again, and their digests are reported.
 */
import { readFileSync } from 'node:fs';
import type { InitializeHook, LoadHook, ResolveHook } from 'node:module';
import { fileURLToPath } from 'node:url';
import type { MessagePort } from 'node:worker_threads';
import { digestCode, isZedtwo, LIBRARY, MARK, marked, type ImportedFile } from './local-files.js';
import { placeOfText } from './mistakes.js';

let port: MessagePort;

export const initialize: InitializeHook<MessagePort> = (given) => void (port = given);

const report = (message: ImportedFile) => port.postMessage(message);

const markOf = (url?: string) => (url?.startsWith('file:') ? new URL(url).searchParams.get(MARK) : null);

/** Node does not say which line asked for a module that it cannot find. This adds it, as Node does for a syntax error. */
function addPlace(error: Error, specifier: string, parent: string): Error {
  const quotedForms = [`'${specifier}'`, `"${specifier}"`];
  const place = quotedForms.map((text) => placeOfText(text, [fileURLToPath(parent)])).find(Boolean);
  if (place) error.stack = `${place}\n${error.stack}`;
  return error;
}

export const resolve: ResolveHook = async (specifier, context, next) => {
  const { parentURL = '' } = context;
  const mark = markOf(parentURL);
  if (!mark) return next(specifier, context);
  // Resolve to the zedtwo that is running, so that it need not be installed beside the plug-in.
  if (specifier === 'zedtwo') return next(LIBRARY.href, context);
  let resolved;
  try {
    resolved = await next(specifier, context);
  } catch (error) {
    throw addPlace(error as Error, specifier, parentURL);
  }
  if (!resolved.url.startsWith('file:') || isZedtwo(fileURLToPath(resolved.url))) return resolved;
  return { ...resolved, url: marked(resolved.url, mark) };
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
