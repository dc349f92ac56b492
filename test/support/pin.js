/**
 * `npm run pin` writes the pinned keys and digests anew, and adds a store and bundle for a new format.
 * Those that exist are left alone: they show that old stores still open.
 */
import { cpSync, existsSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { BUILT_IN } from '../../dist/pipeline/kinds/index.js';
import { ancestry, describeNode } from '../../dist/pipeline/plan/nodes.js';
import { openSession } from '../../dist/pipeline/run/session.js';
import { FORMAT } from '../../dist/schemas/record.js';
import { createProject } from './cli.js';
import { pionProject } from './store.js';

export const fixture = (name) => fileURLToPath(new URL(`../pipeline/store/fixtures/${name}`, import.meta.url));

/** Runs the pinned study, and gives its stages with their store. */
export async function runPinned(t, ...options) {
  const project = createProject(t, { 'study.yaml': readFileSync(fixture('pinned.yaml')) });
  await project.json('run', 'study.yaml', ...options);
  const { plan, targets, cache } = openSession(project.path('study.yaml'), 'read', { kinds: BUILT_IN });
  return { nodes: ancestry(plan.graph, targets), cache };
}

/** One line for each stage: its recipe's key, its output's digest, and what it is. */
export const pinsOf = ({ nodes, cache }) =>
  nodes.map(
    (node) =>
      `${cache.key(node)} ${cache.output(node)} ${node.stage.name} ${node.stage.version}: ${describeNode(node)}`,
  );

async function writeFixture(t) {
  const folder = fixture(`format-${FORMAT}`);
  if (existsSync(folder)) return;
  const project = pionProject(t, { count: 2 });
  const { results } = await project.run();
  await project.json('gc');
  const { status, stderr } = await project.zedtwo(
    'export',
    'study.yaml',
    '--format',
    'bundle',
    '--from',
    'correlators',
    '--out',
    'bundle.tar.gz',
  );
  if (status !== 0) throw new Error(stderr);
  mkdirSync(folder);
  for (const name of ['study.yaml', 'cfg', 'bundle.tar.gz'])
    cpSync(project.path(name), `${folder}/${name}`, { recursive: true });
  rmSync(project.path('.zedtwo/inputs'), { recursive: true, force: true });
  cpSync(project.store, `${folder}/store`, { recursive: true });
  const { value, error, artifact } = results.mPi;
  writeFileSync(`${folder}/result.json`, `${JSON.stringify({ value, error, artifact })}\n`);
}

if (process.argv[1] === fileURLToPath(import.meta.url)) {
  const t = { teardown: (tidy) => process.on('exit', tidy) };
  writeFileSync(fixture('pinned.txt'), `${pinsOf(await runPinned(t)).join('\n')}\n`);
  await writeFixture(t);
  console.log(`wrote ${fixture('')}; a digest that changed under the same key calls for a new version of its stage`);
}
