/** Which files count as a plug-in's own. The loader and its hooks share this. */
import { createHash } from 'node:crypto';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const LIBRARY = new URL('../index.js', import.meta.url);
const ZEDTWO = fileURLToPath(new URL('../../', import.meta.url));

export const MARK = 'zedtwo-plugin';

/** A file that a plug-in has imported: with a digest if it is local, and without if it is an installed package's. */
export interface ImportedFile {
  mark: string;
  path: string;
  digest?: string;
}

export const isLocal = (path: string) => !path.startsWith(ZEDTWO) && !path.split(sep).includes('node_modules');

export function marked(url: string | URL, mark: string): string {
  const copy = new URL(url);
  copy.searchParams.set(MARK, mark);
  return copy.href;
}

export const digestCode = (code: string | Uint8Array) => createHash('sha256').update(code).digest('hex').slice(0, 32);
