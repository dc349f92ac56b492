/** From a digest or an .h5 file, as the user typed it, to the record that made it. */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { checkSeal, readUnchecked } from '../../artifacts/artifact-file.js';
import { Damage } from '../../artifacts/damage.js';
import { readHead } from '../../artifacts/descriptor.js';
import { digestArtifact } from '../../artifacts/digest.js';
import { MARKER } from '../../artifacts/folder.js';
import { defaultStore } from '../../artifacts/open.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { SessionOptions } from '../run/session.js';
import { openStoreHere } from '../upkeep/open.js';
import { findMaker } from './provenance.js';

export const DIGEST_START = /^[0-9a-f]{6,32}$/i;

export class NoRecord extends Refusal {}

export function isHdf5(path: string): boolean {
  try {
    return readHead(path, 4).toString('latin1') === '\x89HDF';
  } catch {
    return false;
  }
}

/** Whether an argument names an artifact. Any other argument is the path of a study. */
export const isArtifactName = (word: string) => DIGEST_START.test(word) || /\.h(df)?5$/i.test(word) || isHdf5(word);

/** Reads the digest that zedtwo wrote into the file. If a tool such as h5repack has rewritten the file, hashes its content. */
export async function digestOfFile(path: string): Promise<string> {
  if (!isHdf5(path)) {
    // The file of an artifact that `gc` has deleted is still known by its name.
    const [, digest] = /(?:^|\/)([0-9a-f]{32})\.h5$/.exec(path) ?? [];
    if (digest && !existsSync(path)) return digest;
    throw new Refusal(`${path}: ${existsSync(path) ? 'this is not an HDF5 file' : 'there is no such file'}`);
  }
  try {
    return checkSeal(path);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return readUnchecked(path).then(digestArtifact, () => {
      throw new Failure(`${path}: this is damaged, or is not an artifact of zedtwo`);
    });
  }
}

/**
 * Without `--store`, this tries the store that contains the file. It then tries the stores that are nearest to the paths
 * in `beside`, to the file, and to the working folder.
 */
export async function findArtifact(word: string, options: Omit<SessionOptions, 'kinds'>, beside: string[] = []) {
  const file = isHdf5(word) ? word : undefined;
  const isDigest = !file && DIGEST_START.test(word);
  const start = isDigest ? word.toLowerCase() : await digestOfFile(word);
  const paths = isDigest ? beside : [...beside, word];
  const near = [
    ...paths.map((path) => resolve(path, '../../..')),
    ...paths.map(dirname).map(defaultStore),
    defaultStore('.'),
  ];
  const roots = options.store ? [options.store] : [...new Set(near)].filter((root) => existsSync(join(root, MARKER)));
  for (const root of roots) {
    const store = openStoreHere({ ...options, store: root }, 'inspect');
    const [key, record] = findMaker(store, start) ?? [];
    if (key && record) return { store, key, record, file };
  }
  const why = roots.length > 0 ? `${roots[0]} has no record of this` : 'there is no store nearby';
  throw new NoRecord(`${word}: ${why}; name the store that made it with --store`);
}
