/** Loads the files of `--plugin`, and digests the code that each one runs. */
import { readFileSync, realpathSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { unlessAbsent } from '../../artifacts/damage.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import { defineContraction, type Contraction } from '../../stages/correlators/own.js';
import { withInputFile } from '../files/input-file.js';
import { importAfresh, watchRequire } from './import-afresh.js';
import { whyNotLoaded } from './load-error.js';
import { digestCode, type ImportedFile } from './local-files.js';

export interface Plugin {
  /** Absolute. */
  path: string;
  /** A digest of the text of `files`, and of the versions of the packages that they import. Moving the folder keeps it. */
  code: string;
  /** The plug-in, and every local file that it imports, directly or not. */
  files: string[];
  contractions: Contraction<never>[];
}

const EXAMPLE = 'export default [defineContraction({ … })]';

/** The name and version of the installed package that a file belongs to. zedtwo is left out: its stages have versions. */
function packageOf(path: string): string[] {
  const [folder] = /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? [];
  const manifest = folder && unlessAbsent(() => readFileSync(join(folder, 'package.json'), 'utf8'));
  const { name = 'zedtwo', version } = JSON.parse(manifest || '{}') as { name?: string; version?: string };
  return name === 'zedtwo' ? [] : [`${name}@${version}`];
}

function digestOf(entry: string, loaded: ImportedFile[]): string {
  const parts = loaded.flatMap(({ path, digest }) =>
    digest ? `${path === entry ? '' : relative(dirname(entry), path)} ${digest}` : packageOf(path),
  );
  return digestCode(JSON.stringify([...new Set(parts)].sort()));
}

/** Makes the contraction fail if it requires a new file while it runs: an edit of that file would not change the digest. */
function withKnownFiles(contraction: Contraction<never>, files: string[]): Contraction<never> {
  return {
    ...contraction,
    contract(inputs) {
      const required = watchRequire();
      let unknown: string | undefined;
      let found;
      try {
        found = contraction.contract(inputs);
      } finally {
        unknown = required().find((file) => !files.includes(file));
      }
      if (unknown) throw new Failure(`it requires ${unknown} while it runs; import that at the top of the plug-in`);
      return found;
    },
  };
}

function definitionsIn(given: string, exported: unknown): Contraction<never>[] {
  const definitions = [exported ?? []].flat();
  if (definitions.length === 0) throw new Refusal(`${given}: this exports no definitions; end it with ${EXAMPLE}`);
  return definitions.map((definition, index) => {
    try {
      return defineContraction(definition as Contraction<never>);
    } catch (error) {
      const where = `${given}: item ${index + 1} of its default export`;
      throw new Refusal(`${where}: ${(error as Error).message}; use ${EXAMPLE}`);
    }
  });
}

async function loadPlugin(given: string, path: string): Promise<Plugin> {
  const loaded: ImportedFile[] = [];
  const module = await importAfresh(path, loaded).catch((error: unknown) => {
    throw new Refusal(`${given}: this plug-in cannot be loaded: ${whyNotLoaded(error, loaded)}`);
  });
  const files = [...new Set(loaded.flatMap(({ path, digest }) => (digest ? path : [])))];
  const contractions = definitionsIn(given, module.default).map((one) => withKnownFiles(one, files));
  return { path, code: digestOf(path, loaded), files, contractions };
}

let loading: Promise<unknown> = Promise.resolve();

/** A file that is named twice is loaded once. */
export function loadPlugins(paths: string[]): Promise<Plugin[]> {
  const all = loading.then(async () => {
    const plugins = new Map<string, Plugin>();
    for (const given of paths) {
      try {
        withInputFile(given, () => undefined);
      } catch (error) {
        throw new Refusal(`--plugin ${(error as Error).message}`);
      }
      const path = realpathSync(given);
      if (!plugins.has(path)) plugins.set(path, await loadPlugin(given, path));
    }
    return [...plugins.values()];
  });
  loading = all.catch(() => undefined);
  return all;
}
