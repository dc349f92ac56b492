/** The installed packages that a plug-in may run, and the digests of their code. */
import { existsSync, readdirSync, readFileSync, realpathSync, statSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join, relative } from 'node:path';
import { digestCode } from './local-files.js';

const CODE = /\.([cm]?js|json|wasm|node)$/;

/** The keys of package.json that name packages which it may load. */
const DEPENDENCIES = ['dependencies', 'optionalDependencies', 'peerDependencies'];

/** The folder of the installed package that a file belongs to. */
export const packageOf = (path: string) => /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0];

function manifestOf(folder: string): Record<string, unknown> {
  const path = join(folder, 'package.json');
  return existsSync(path) ? JSON.parse(readFileSync(path, 'utf8').replace(/^\ufeff/, '')) : {};
}

/** The folders of those of a package's dependencies that are installed. */
function dependenciesOf(folder: string): string[] {
  const manifest = manifestOf(folder);
  const { resolve } = createRequire(join(folder, 'package.json'));
  return DEPENDENCIES.flatMap((key) => Object.keys(manifest[key] ?? {})).flatMap((name) => {
    const found = resolve.paths(name)?.find((modules) => existsSync(join(modules, name)));
    return found ? realpathSync(join(found, name)) : [];
  });
}

/**
 * The packages of these files, and all that they depend on, since a package may load more while it runs.
 * zedtwo is left out: its stages have versions.
 */
export function packagesBehind(files: string[]): string[] {
  const isZedtwo = (folder: string) => manifestOf(folder).name === 'zedtwo';
  const folders = new Set(files.flatMap((path) => packageOf(path) ?? []));
  for (const folder of folders) if (!isZedtwo(folder)) dependenciesOf(folder).forEach((one) => folders.add(one));
  return [...folders].filter((folder) => !isZedtwo(folder));
}

function codeFilesIn(folder: string): string[] {
  return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
    const path = join(folder, entry.name);
    if (entry.isDirectory()) return entry.name === 'node_modules' ? [] : codeFilesIn(path);
    return entry.isFile() && CODE.test(entry.name) ? path : [];
  });
}

/** A version would not do: a package that is patched, or installed from git, changes under the same one. */
export function digestPackage(folder: string): string {
  // Node also takes a single file, node_modules/name.js, as a package.
  const files = statSync(folder).isDirectory() ? codeFilesIn(folder) : [folder];
  const parts = files.map((path) => `${relative(folder, path)} ${digestCode(readFileSync(path))}`);
  return digestCode(JSON.stringify(parts.sort()));
}
