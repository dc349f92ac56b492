/** Joins a module and all that it imports into one script. A module that is imported on demand still runs only on demand. */
import { readFileSync } from 'node:fs';
import { isBuiltin } from 'node:module';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build, stop, type Plugin } from 'esbuild';
import { stampOf, type Built } from './files.js';

const OWN = fileURLToPath(new URL('../../../', import.meta.url));

/** The packages that every run needs. The others are required from where they are installed, when they are needed. */
const JOINED = /^(zod|yargs|yaml|jsep|xxhash-wasm|h5wasm)(\/|$)/;

/** The folder of the package that a file belongs to, unless that is zedtwo. */
const packageOf = (path: string) =>
  path.startsWith(OWN) ? undefined : /^.*\/node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path)?.[0];

/** A script has neither `import` nor `import.meta.url`, so this replaces both. It also fills in `sources`. */
const asScript = (sources: Built['sources']): Plugin => ({
  name: 'as a script',
  setup(builder) {
    // string-width is slow to load, and only the help needs it, so load it at its first call.
    builder.onResolve({ filter: /^string-width$/, namespace: 'file' }, ({ resolveDir }) => ({
      path: resolveDir,
      namespace: 'later',
    }));
    builder.onLoad({ filter: /./, namespace: 'later' }, ({ path }) => ({
      contents: `export default (...given) => require('string-width').default(...given);`,
      resolveDir: path,
    }));
    builder.onResolve({ filter: /^[^./]/ }, ({ path, kind, importer }) => {
      if (!isBuiltin(path) && (JOINED.test(path) || packageOf(importer))) return undefined;
      return kind === 'require-call' ? { external: true } : { path, namespace: 'required' };
    });
    builder.onLoad({ filter: /./, namespace: 'required' }, ({ path }) => ({
      contents: `module.exports = require(${JSON.stringify(path)});`,
    }));
    builder.onLoad({ filter: /\.[cm]?js$/, namespace: 'file' }, ({ path }) => {
      // Installing a package rewrites all its files, so it is enough to watch its package.json.
      const folder = packageOf(path);
      const watched = folder ? `${folder}/package.json` : path;
      sources[watched] ??= stampOf(watched);
      const text = readFileSync(path, 'utf8');
      if (!text.includes('import.meta.url')) return undefined;
      return { contents: text.replaceAll('import.meta.url', () => JSON.stringify(pathToFileURL(path).href)) };
    });
  },
});

const escaped = (character: string) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;

export async function buildImage(root: string): Promise<Built> {
  const sources: Built['sources'] = {};
  const { outputFiles } = await build({
    stdin: { contents: `import { entries } from ${JSON.stringify(root)}; found.entries = entries;`, resolveDir: '/' },
    bundle: true,
    write: false,
    format: 'esm',
    platform: 'node',
    charset: 'utf8',
    legalComments: 'none',
    logLevel: 'silent',
    supported: { 'import-meta': false, 'template-literal': false },
    plugins: [asScript(sources)],
  }).finally(stop);
  // V8 reads Latin-1 much faster. Escaping is safe: esbuild has removed template literals, whose raw text it would alter.
  const latin1 = outputFiles[0].text.replace(/[\u0100-\uffff]/g, escaped);
  const text = `(async (require, found) => { 'use strict';\n${latin1}\nreturn found.entries; })`;
  return { text, sources };
}
