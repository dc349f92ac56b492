/** The architecture as ESLint rules: imports point one way, and never form a circle. Imports of types count too. */
import { existsSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import ts from 'typescript';

const ROOT = fileURLToPath(new URL('..', import.meta.url));

/** A layer may import from those before it. The folders within one entry may not import from each other. */
// prettier-ignore
const LAYERS = [
  ['schemas'],
  ['stages/support', 'artifacts'],
  ['stages/gauge'], ['stages/propagators'], ['stages/correlators'], ['stages/results'],
  ['pipeline'], ['pipeline/start', 'pipeline/files'],
  ['pipeline/study'], ['pipeline/plan'], ['pipeline/run'], ['pipeline/slurm'], ['pipeline/results'],
  ['pipeline/upkeep'], ['pipeline/audit'], ['pipeline/tune'], ['pipeline/report'], ['pipeline/export'],
  ['pipeline/plugins'], ['pipeline/kinds'], ['pipeline/bench'],
  ['pipeline/cli', 'pipeline/library', 'pipeline/programs'],
  ['pipeline/index.ts', 'pipeline/entries.ts'],
];

/** The layer `pipeline` has only the files directly in it, so that a new folder there must be added to LAYERS. */
const layerOf = (path) =>
  LAYERS.flat().find((name) => (name === 'pipeline' ? false : `${path}/`.startsWith(`${name}/`))) ??
  (dirname(path) === 'pipeline' ? 'pipeline' : undefined);

const rankOf = (layer) => LAYERS.findIndex((names) => names.includes(layer));

/** Why one file may not import another, if it may not. Paths are from the root. */
export function wrongWay(from, to) {
  const importer = layerOf(from);
  const imported = layerOf(to);
  if (!importer || !imported) return `${importer ? to : from} is in no layer; see lint/layers.js`;
  if (importer.startsWith('stages') && imported === 'artifacts') return 'a stage knows nothing of the store';
  if (importer === imported || rankOf(imported) < rankOf(importer)) return undefined;
  return `${importer} may not import from ${imported}: imports point back along the layers of lint/layers.js only`;
}

const importsIn = (path, text) =>
  ts
    .preProcessFile(text)
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName, pos }) => ({
      pos,
      to: relative(ROOT, resolve(ROOT, dirname(path), fileName)).replace(/\.js$/, '.ts'),
    }));

const known = new Map();

function importsOf(path) {
  const file = resolve(ROOT, path);
  if (!known.has(path)) known.set(path, existsSync(file) ? importsIn(path, readFileSync(file, 'utf8')) : []);
  return known.get(path);
}

/** The shortest chain of imports from one file to another, both included. */
function chainOf(from, goal) {
  const chains = new Map([[from, [from]]]);
  for (const [path, chain] of chains) {
    if (path === goal) return chain;
    for (const { to } of importsOf(path)) if (!chains.has(to)) chains.set(to, [...chain, to]);
  }
  return undefined;
}

const rule = (problemOf) => ({
  create: (context) => ({
    Program() {
      const from = relative(ROOT, context.filename);
      for (const { pos, to } of importsIn(from, context.sourceCode.text)) {
        const message = problemOf(from, to);
        if (message) context.report({ loc: context.sourceCode.getLocFromIndex(pos), message });
      }
    },
  }),
});

export const oneWay = rule(wrongWay);

export const noCircles = rule((from, to) => {
  const chain = chainOf(to, from);
  return chain && `imports form a circle: ${[from, ...chain].join(' → ')}`;
});
