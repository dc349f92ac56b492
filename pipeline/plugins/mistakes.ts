/** Why a plug-in did not load, and where in the user's files, without a stack trace. */
import { spawnSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { MARK, type ImportedFile } from './local-files.js';

/** Node gives no file or line for a syntax error in an imported module, but `node --check` does. */
function placeOfSyntaxError(files: string[]): string | undefined {
  for (const file of files) {
    const { status, stderr } = spawnSync(process.execPath, ['--check', file], { encoding: 'utf8' });
    if (status !== 0) return /^.*:\d+$/m.exec(stderr)?.[0] ?? file;
  }
  return undefined;
}

export function whyNotLoaded(error: unknown, loaded: ImportedFile[]): string {
  const { message = String(error), stack = '', code } = Object(error) as Partial<NodeJS.ErrnoException>;
  if (code === 'ERR_UNKNOWN_FILE_EXTENSION') return `${message}; a plug-in is JavaScript, in a file named .mjs or .js`;
  const [, url, line] = new RegExp(`(file:[^\\s?]+)\\?${MARK}=\\d+(:\\d+)`).exec(stack) ?? [];
  const scripts = loaded.flatMap(({ path, digest }) => (digest && !path.endsWith('.json') ? path : []));
  const place = url ? fileURLToPath(url) + line : error instanceof SyntaxError && placeOfSyntaxError(scripts);
  const what = message.replace(new RegExp(`\\?${MARK}=\\d+`, 'g'), '').split('\n')[0];
  return place ? `${place}: ${what}` : what;
}
