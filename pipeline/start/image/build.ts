/** Joins a module and all that it imports into one script. What was imported on demand still runs only then. */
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

/** A script can neither `import` nor know where its modules were. */
const asScript = (sources: Built['sources']): Plugin => ({
  name: 'as a script',
  setup(builder) {
    // It takes long to start, and only the help needs it.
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
      // Installing a package writes all of its files, so one stands for the rest.
      const folder = packageOf(path);
      const witness = folder ? `${folder}/package.json` : path;
      sources[witness] ??= stampOf(witness);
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
  // Text of one byte for each character is read much faster. With templates gone, an escape means the same anywhere.
  const latin1 = outputFiles[0].text.replace(/[\u0100-\uffff]/g, escaped);
  const text = `(async (require, found) => { 'use strict';\n${latin1}\nreturn found.entries; })`;
  return { text, sources };
}
