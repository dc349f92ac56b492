/** Writes a bundle's studies, locks and plug-ins into a folder: never outside it, and never over a file that is there. */
import { lstatSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Refusal } from '../schemas/errors.js';
import { unlessAbsent } from './damage.js';

/** Why a bundle's file may not be written under this name, if so. */
export function nameProblem(name: string): string | undefined {
  const parts = name.split('/');
  if (/[\\\p{Cc}]/u.test(name)) return 'its name has a backslash or a control character';
  if (parts.some((part) => part === '' || part === '..')) return 'it is not a path within the folder';
  // Shells, git and Node.js run such files without being asked to.
  if (parts.some((part) => part.startsWith('.') || part.toLowerCase() === 'node_modules'))
    return 'it is hidden, or is in node_modules';
  return undefined;
}

/** The folders on the way to a file, from the outermost. */
function foldersAbove(name: string): string[] {
  const parts = name.split('/');
  return parts.slice(1).map((_, depth) => parts.slice(0, depth + 1).join('/'));
}

/** False if the same file is there already. Throws a `Refusal` if anything else is in its way. */
function isNew(folder: string, name: string, bytes: Buffer): boolean {
  const refuse = (path: string, problem: string): never => {
    throw new Refusal(`${path}: ${problem}; nothing was imported: unpack into another folder`);
  };
  for (const above of foldersAbove(name).map((part) => join(folder, part))) {
    const status = unlessAbsent(() => lstatSync(above));
    if (status && !status.isDirectory()) refuse(above, 'this is a file or a link, where the bundle has a folder');
  }
  const path = join(folder, name);
  const status = unlessAbsent(() => lstatSync(path));
  if (!status) return true;
  const isSame = status.isFile() && status.size === bytes.length && readFileSync(path).equals(bytes);
  return isSame ? false : refuse(path, "this is there already, and differs from the bundle's");
}

/** Checks all of the files first, and gives a function that writes them. */
export function prepareToUnpack(bundle: string, files: Map<string, Buffer>, folder: string): () => void {
  for (const name of files.keys()) {
    const isInFile = foldersAbove(name).some((above) => files.has(above));
    const problem = nameProblem(name) ?? (isInFile ? 'its folder is a file too' : undefined);
    if (problem)
      throw new Refusal(
        `${bundle}: ${JSON.stringify(name)} cannot be unpacked, since ${problem}; nothing was imported`,
      );
  }
  const fresh = [...files].filter(([name, bytes]) => isNew(folder, name, bytes));
  return () => {
    for (const [name, bytes] of fresh) {
      const path = join(folder, name);
      mkdirSync(dirname(path), { recursive: true });
      // This fails, rather than replace a file or follow a link that has appeared since the check.
      writeFileSync(path, bytes, { flag: 'wx' });
    }
  };
}
