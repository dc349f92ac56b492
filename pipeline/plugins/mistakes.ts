/** A mistake in a plug-in, told by its file and line instead of by a stack trace. */
import { spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { inspect } from 'node:util';
import { MARK } from './local-files.js';

/** A frame of a stack trace, such as `at contract (/a/b.cjs:3:14)`. */
const FRAME = /^\s+at (?:.*? \(|async )?((?:file:\/)?\/.*):(\d+):\d+\)?$/;
/** The line that Node puts above some errors in loading a module. */
const HEADING = /^((?:file:\/)?\/.*):(\d+)$/;

/** The innermost place of an error's stack trace that is in one of the files, as `path:line`. */
export function placeOfError(error: unknown, files: string[]): string | undefined {
  for (const text of String(Object(error).stack).split('\n')) {
    const [, name, line] = FRAME.exec(text) ?? HEADING.exec(text) ?? [];
    const path = name?.startsWith('file:') ? fileURLToPath(name) : name;
    if (files.includes(path)) return `${path}:${line}`;
  }
  return undefined;
}

/** Where the text first stands in one of the files, as `path:line`. */
export function placeOfText(text: string, files: string[]): string | undefined {
  for (const path of files) {
    const content = readFileSync(path, 'utf8');
    const start = content.indexOf(text);
    if (start >= 0) return `${path}:${content.slice(0, start).split('\n').length}`;
  }
  return undefined;
}

/** Node gives no file or line for a syntax error in an imported module, but `node --check` does. */
function placeOfSyntaxError(files: string[]): string | undefined {
  for (const file of files.filter((path) => !path.endsWith('.json'))) {
    const { status, stderr } = spawnSync(process.execPath, ['--check', file], { encoding: 'utf8' });
    if (status !== 0) return /^.*:\d+$/m.exec(stderr)?.[0] ?? file;
  }
  return undefined;
}

/** One line, for whatever was thrown. */
export function messageOf(error: unknown): string {
  const { message } = Object(error) as Partial<Error>;
  if (typeof message !== 'string' || message === '')
    return `it throws ${error instanceof Error ? error.name : inspect(error, { breakLength: Infinity })}`;
  return message.replace(new RegExp(`\\?${MARK}=\\d+`, 'g'), '').split('\n')[0];
}

/** `files` are the plug-in's own. */
export function whyNotLoaded(error: unknown, files: string[]): string {
  const what = messageOf(error);
  if (Object(error).code === 'ERR_UNKNOWN_FILE_EXTENSION')
    return `${what}; a plug-in is JavaScript, in a file named .mjs or .js`;
  const place = placeOfError(error, files) ?? (error instanceof SyntaxError && placeOfSyntaxError(files));
  return place ? `${place}: ${what}` : what;
}
