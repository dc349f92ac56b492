/** Loads the files of `--plugin`, and digests the code that each one runs. */
import { realpathSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { Failure, isOutOfMemory, Refusal } from '../../schemas/errors.js';
import {
  channelValues,
  defineContraction,
  type Contraction,
  type ContractionInputs,
} from '../../stages/correlators/own.js';
import { withInputFile } from '../files/input-file.js';
import { runAsPlugin, type PluginContext } from './context.js';
import { importAfresh, requireInto, type RequireCache } from './import-afresh.js';
import { digestCode, isLocal, type ImportedFile } from './local-files.js';
import { messageOf, placeOfError, placeOfText, whyNotLoaded } from './mistakes.js';
import { digestPackage, packageOf, packagesBehind } from './packages.js';

export interface Plugin {
  /** Absolute. */
  path: string;
  /** A digest of the text of `files`, and of the code of the packages that they use. Moving the folder keeps it. */
  code: string;
  /** The plug-in, and every local file that it imports, directly or not. */
  files: string[];
  contractions: Contraction<never>[];
}

interface LoadedCode extends PluginContext {
  required: RequireCache;
  /** The folders of its packages. */
  packages: string[];
}

const EXAMPLE = 'export default [defineContraction({ … })]';

function digestOf(entry: string, ownFiles: ImportedFile[], packages: string[]): string {
  const parts = ownFiles.map(({ path, digest }) => `${path === entry ? '' : relative(dirname(entry), path)} ${digest}`);
  return digestCode(JSON.stringify([...new Set([...parts, ...packages.map(digestPackage)])].sort()));
}

/** Fails if a contraction has required a new file while it ran: an edit of that file would not change the digest. */
function requireKnownFiles({ required, files, packages }: LoadedCode): void {
  const known = new Set([...files(), ...packages]);
  const unknown = Object.keys(required).find((path) => !known.has(path) && !known.has(packageOf(path) ?? path));
  if (unknown) throw new Failure(`it requires ${unknown} while it runs; import that at the top of the plug-in`);
}

function callContract(contraction: Contraction<never>, inputs: ContractionInputs<never>, code: LoadedCode) {
  const restore = requireInto(code.required);
  try {
    return runAsPlugin(code, () => contraction.contract(inputs));
  } finally {
    restore();
  }
}

/** A mistake is shown at its line, or else at the line where `contract` begins. */
function withMistakesPlaced(contraction: Contraction<never>, code: LoadedCode): Contraction<never> {
  const start = placeOfText(String(contraction.contract), code.files()) ?? code.path;
  return {
    ...contraction,
    contract(inputs) {
      const T = inputs.lattice[3];
      try {
        const found = callContract(contraction, inputs, code);
        requireKnownFiles(code);
        channelValues(found, contraction.channels, T);
        return found;
      } catch (error) {
        if (isOutOfMemory(error)) throw error;
        throw new Failure(`${placeOfError(error, code.files()) ?? start}: ${messageOf(error)}`);
      }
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
      const where = `${placeOfText('export default', [given]) ?? given}: item ${index + 1} of its default export`;
      throw new Refusal(`${where}: ${messageOf(error)}; use ${EXAMPLE}`);
    }
  });
}

async function loadPlugin(given: string, path: string): Promise<Plugin> {
  const loaded: ImportedFile[] = [];
  const required: RequireCache = {};
  const ownFiles = () => loaded.filter((file) => file.path === path || isLocal(file.path));
  const files = () => [...new Set([path, ...ownFiles().map((file) => file.path)])];
  const module = await runAsPlugin({ path, files }, () => importAfresh(path, loaded, required)).catch((error) => {
    throw new Refusal(`${given}: this plug-in cannot be loaded: ${whyNotLoaded(error, files())}`);
  });
  const packages = packagesBehind(loaded.map((file) => file.path));
  const code = { path, files, required, packages };
  const contractions = definitionsIn(given, module.default).map((one) => withMistakesPlaced(one, code));
  return { path, code: digestOf(path, ownFiles(), packages), files: files(), contractions };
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
