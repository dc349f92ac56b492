/** What is made from the schemas or written for users: the reference, the JSON Schema, templates and examples. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { parse } from 'yaml';
import { z } from 'zod';
import { BUILT_IN, loadKinds } from '../../../dist/pipeline/kinds/index.js';
import { planMeasurements, planStudy } from '../../../dist/pipeline/plan/study.js';
import { loadStudy } from '../../../dist/pipeline/study/load.js';
import { studyReference } from '../../../dist/pipeline/study/reference.js';
import { TEMPLATES } from '../../../dist/pipeline/study/templates/index.js';
import { createProject } from '../../support/cli.js';
import { nodesOf, smallStudy } from '../../support/study.js';

const inProject = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));
const plugin = inProject('examples/plugin/wall-sink.mjs');
const examples = readdirSync(inProject('examples'), { recursive: true })
  .filter((name) => name.endsWith('.yaml') && !name.includes('.zedtwo'))
  .map((name) => inProject(`examples/${name}`));
const studies = [...[...TEMPLATES.values()].map(({ study }) => study), TEMPLATES.get('project').sample.text()];

test('docs/study.md is current', (t) => {
  t.is(readFileSync(inProject('docs/study.md'), 'utf8'), studyReference(BUILT_IN), 'run `npm run docs`');
});

test('the JSON Schema takes every example and the short spellings, and turns down mistakes', async (t) => {
  const schema = z.fromJSONSchema(JSON.parse((await createProject(t).zedtwo('schema', '--plugin', plugin)).stdout));
  const problems = (study) => schema.safeParse(study).error?.issues ?? [];
  for (const text of [...studies, ...examples.map((path) => readFileSync(path, 'utf8'))])
    t.deepEqual(problems(parse(text, { merge: true })), []);
  t.deepEqual(problems(smallStudy({ ensemble: { files: 'lat', lattice: '4x4x4x8', trajectories: '0-3' } })), []);
  const curve = { type: 'curve', model: 'p * x', parameters: { p: 1 }, points: [{ x: 0.5, y: 'm' }], at: { x: 0 } };
  t.deepEqual(problems(smallStudy({ results: { curve } })), []);
  const mistakes = [{ solver: { tolerence: 1e-7 } }, { sources: { a: { type: 'Z3Wall' } } }, { action: { ls: 4 } }];
  mistakes.push({ results: { m: { type: 'mass', of: 'pion' } } });
  for (const mistake of mistakes) t.notDeepEqual(problems(smallStudy(mistake)), []);
});

test('init writes a study, and never over another', async (t) => {
  const project = createProject(t);
  t.is((await project.zedtwo('init', 'B_K')).status, 0);
  const [again, unknown] = await Promise.all([project.zedtwo('init'), project.zedtwo('init', 'mesoms')]);
  t.deepEqual([again.status, unknown.status, project.read('study.yaml')], [2, 2, TEMPLATES.get('bk').study]);
  t.regex(again.stderr, /exists already/);
  t.regex(unknown.stderr, /did you mean mesons/);
  t.regex((await project.zedtwo('init', '--out', 'study.yaml/a.yaml')).stderr, /^study\.yaml is not a folder/);
});

test('init writes sample data beside the study, and never over other data', async (t) => {
  const project = createProject(t, { 'mine/made-up.csv': 'precious' });
  const init = (out) => project.zedtwo('init', 'own-data', '--out', out);
  const [first, refused, clashing] = await Promise.all(['new/a.yaml', 'mine/a.yaml', 'made-up.csv'].map(init));
  const second = await init('new/b.yaml');
  t.deepEqual([first.status, second.status, refused.status, clashing.status], [0, 0, 2, 2]);
  t.regex(project.read('new/made-up.csv'), /^# MADE-UP DATA/);
  t.regex(refused.stderr, /^mine\/made-up\.csv exists already/);
  t.is(project.read('mine/made-up.csv'), 'precious');
  t.deepEqual(
    ['mine/a.yaml', 'made-up.csv'].filter((name) => existsSync(project.path(name))),
    [],
  );
});

test('the help of init says what each template is for', async (t) => {
  const lines = (await createProject(t).zedtwo('init', '--help')).stdout.replace(/ +/g, ' ').split('\n');
  for (const [name, { purpose }] of TEMPLATES) t.true(lines.includes(`${name} ${purpose}`), name);
});

test('every template plans, and every example loads', async (t) => {
  for (const { study, sample } of TEMPLATES.values()) {
    const project = createProject(t, { 'study.yaml': study, ...(sample && { [sample.name]: sample.text() }) });
    t.notDeepEqual(planStudy(loadStudy(project.path('study.yaml'), BUILT_IN)).results, {});
  }
  const kinds = await loadKinds([plugin]);
  for (const path of examples) t.truthy(loadStudy(path, kinds).spec.title);
});

test("the paper's rows at fixed cost take 4704 inversions", (t) => {
  t.is(nodesOf(planStudy(loadStudy(inProject('examples/paper/pion.yaml'), BUILT_IN)), 'invert').length, 4704);
  const { measurements } = planMeasurements(loadStudy(inProject('examples/paper/mesons.yaml'), BUILT_IN));
  for (const name of ['point1', 'point2', 'ps', 'sem_0_4_8', 'sem_0_4_12', 'sem_0_8_12', 'sem_4_8_12'])
    t.is(measurements.get(name).inversions().length, 4704, name);
});
