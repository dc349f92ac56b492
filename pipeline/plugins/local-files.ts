/** Which files count as a plug-in's own. The loader and its hooks share this. */
import { createHash } from 'node:crypto';
import { sep } from 'node:path';
import { fileURLToPath } from 'node:url';

export const LIBRARY = new URL('../index.js', import.meta.url);
const ZEDTWO = fileURLToPath(new URL('../../', import.meta.url));

export const MARK = 'zedtwo-plugin';

/** A file that a plug-in has imported or required, directly or not. It is local, or belongs to an installed package. */
export interface ImportedFile {
  mark: string;
  path: string;
  digest: string;
}

export const isZedtwo = (path: string) => path.startsWith(ZEDTWO);

export const isLocal = (path: string) => !isZedtwo(path) && !path.split(sep).includes('node_modules');

export function marked(url: string | URL, mark: string): string {
  const copy = new URL(url);
  copy.searchParams.set(MARK, mark);
  return copy.href;
}

export const digestCode = (code: string | Uint8Array) => createHash('sha256').update(code).digest('hex').slice(0, 32);
