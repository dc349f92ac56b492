// Follows docs/architecture.md in a copy of the source. It needs nothing but the time to compile.
import { execFile } from 'node:child_process';
import { cpSync, readFileSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import test from 'ava';
import { parse } from 'yaml';
import { createProject } from './support/cli.js';
import { imported } from './support/report.js';

const inCheckout = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url));
const page = readFileSync(inCheckout('docs/architecture.md'), 'utf8');

test('the worked example adds a result with three files and its list', async (t) => {
  const files = [...page.matchAll(/```ts\n\/\/ (\S+)\n([^]*?)```/g)].map(([, path, text]) => [path, text]);
  const { slope } = parse(/```yaml\n([^]*?)```/.exec(page)[1]);
  const results = { slope: { ...slope, t: 8 }, scan: { type: 'bin-scan', of: 'slope' } };
  const project = createProject(t, { ...imported(results), ...Object.fromEntries(files) });
  for (const part of ['schemas', 'stages', 'artifacts', 'pipeline', 'package.json', 'tsconfig.json'])
    cpSync(inCheckout(part), project.path(part), { recursive: true });
  symlinkSync(inCheckout('node_modules'), project.path('node_modules'));
  const list = 'pipeline/kinds/results/index.ts';
  const listed = project.read(list).replace('  massKind,\n', '$&  logRatioKind,\n');
  project.write(list, `import { logRatioKind } from './log-ratio.js';\n${listed}`);

  const node = async (...words) => (await promisify(execFile)(process.execPath, words, { cwd: project.folder })).stdout;
  const zedtwo = (...words) => node('dist/pipeline/cli/main.js', ...words, 'study.yaml');
  await node('node_modules/typescript/bin/tsc', '--declaration', 'false');
  const found = JSON.parse(await zedtwo('run', '--json')).results;
  t.is(files.length, 3);
  // The data have a mass of 0.44, and an excited state that adds 0.003 here.
  t.true(Math.abs(found.slope.value - 0.443) < 4 * found.slope.error);
  t.is(found.scan.scan[0].value, found.slope.value);
  await zedtwo('report');
  t.regex(project.read('study.html'), /from t = 8 and 9/);
});
