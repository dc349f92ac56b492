/**
 * Runs the opening example of each reference page: the code blocks above its first section. Needs bash.
 * - A block whose first line is a comment with a file name is saved as that file.
 * - The `sh` blocks are run, and must print any `text` block. They may give no other warning.
 * - Any other `yaml` block must be an excerpt of the study that the commands wrote.
 */
import { mkdirSync, readFileSync, symlinkSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { parse } from 'yaml';
import { TEMPLATES } from '../dist/pipeline/study/templates/index.js';
import { createProject, temporaryFolder } from './support/cli.js';
import { printedBy } from './support/manual.js';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const read = (page) => readFileSync(`${checkout}/docs/${page}.md`, 'utf8');
const openingOf = (page) => read(page).split(/^## /m)[0];

/** The examples have their ensembles and solves in common, so they share one store. */
const store = temporaryFolder({ teardown: (remove) => test.after.always(remove) });

const blocksOf = (text, language) =>
  [...text.matchAll(/^```(\w+)\n([^]*?)^```/gm)].filter((match) => match[1] === language).map((match) => match[2]);

const fileNameOf = (block) => /^(?:#|\/\/) (\S+\.\w+)\n/.exec(block)?.[1];

async function runOpening(t, page) {
  const opening = openingOf(page);
  const project = { ...createProject(t), env: { ZEDTWO_STORE: store, ZEDTWO_JOBS: '1', ZEDTWO_THREADS: '1' } };
  const files = [...blocksOf(opening, 'yaml'), ...blocksOf(opening, 'js')];
  for (const block of files.filter(fileNameOf)) project.write(fileNameOf(block), block);

  const commands = blocksOf(opening, 'sh').join('');
  t.regex(commands, /^zedtwo /m);
  const printed = await printedBy(commands, project);
  const [shown = ''] = blocksOf(opening, 'text');
  t.true(printed.includes(shown), printed);
  t.notRegex(printed.replace(shown, ''), /warning/);

  for (const excerpt of files.filter((block) => !fileNameOf(block)))
    t.like(parse(project.read('study.yaml')), parse(excerpt));

  const resultsOf = async (study, ...flags) => (await project.json('run', study, '--store', store, ...flags)).results;
  return { ...project, printed, resultsOf };
}

/** Tests the opening example of a page, and then what the page says about its outcome. */
const example = (page, check = () => undefined) =>
  test.serial(`the example of ${page}.md runs`, async (t) => check(t, await runOpening(t, page)));

function agrees(t, { value, error }, expected) {
  t.true(error > 0 && Math.abs(value - expected) < 3 * error, `${value} ± ${error}, and not ${expected}`);
}

example('analysis', async (t, { resultsOf }) => {
  const { m, mBinned, mFirstHalf } = await resultsOf('fits.yaml');
  for (const mass of [m, mBinned, mFirstHalf]) agrees(t, mass, 0.3);
  t.deepEqual([m.bins, mBinned.bins, mFirstHalf.bins], [100, 25, 50]);
});

example('states', async (t, { resultsOf }) => {
  const { two, gap, average } = await resultsOf('states.yaml');
  agrees(t, two, 0.3);
  agrees(t, gap, 0.6);
  agrees(t, average, 0.3);
});

example('derived', async (t, { resultsOf }) => {
  const { m } = await resultsOf('units.yaml');
  agrees(t, m, 0.3 * 1730);
  t.deepEqual(Object.keys(m.budget).sort(), ['aInverse', 'ensemble']);
});

example('scans', async (t, { read, write, resultsOf }) => {
  const study = parse(read('scans.yaml'));
  study.results.gain.trajectories = '0-7';
  write('selected.yaml', study);
  const { gain, m } = await resultsOf('selected.yaml');
  t.deepEqual([...gain.rows.map(({ inversions }) => inversions), m.configurations], [16, 32, 10]);
});

example('matrix-elements', async (t, { resultsOf }) => {
  const { f, fAxial } = await resultsOf('decay.yaml');
  agrees(t, f, fAxial.value);
});

example('physics', (t, { read }) => t.regex(read('free/correlators.csv'), /^pion,pseudoscalar,/m));

example('gauge-files', async (t, { json, write }) => {
  const flowOn = async (files) => {
    write('load.yaml', { ensemble: { files }, measurements: { flow: { type: 'flow', time: 0.1, step: 0.1 } } });
    return json('run', 'load.yaml', '--store', store);
  };
  await flowOn('configs/tiny.0');
  const { stages } = await flowOn('tiny.ildg');
  t.deepEqual([stages.load.ran, stages.flow.ran], [1, 0], 'another format of the same links repeats no work');
});

example('library', async (t, project) => {
  const [, program] = blocksOf(read('library'), 'js');
  project.write('program.mjs', program);
  mkdirSync(project.path('node_modules'));
  symlinkSync(checkout, project.path('node_modules/zedtwo'));
  symlinkSync(store, project.path('.zedtwo'));
  const printed = await printedBy('"$NODE" program.mjs', project);

  const study = parse(project.read('study.yaml'));
  study.measurements.mine = { type: 'meson', source: 'noise', quarks: ['l', 'l'] };
  project.write('built-in.yaml', study);
  const { mPi } = await project.resultsOf('built-in.yaml');
  const [, value] = /^([\d.]+) [\d.]+$/m.exec(printed);
  t.true(Math.abs(value - mPi.value) < 1e-9, 'the plug-in gives the pion');
});

example('formats', (t, { printed }) => t.regex(printed, /type: import\n +file: made-up.csv/));

example('study', (t, { printed }) => t.regex(printed, /^mPi = /m));

for (const page of ['warnings', 'averaging', 'architecture']) example(page);

// tutorial.check.js runs these two commands for every template, and they are too slow to run twice.
for (const page of ['flow', 'form-factors', 'renormalisation'])
  test(`the example of ${page}.md runs a template, and quotes it correctly`, (t) => {
    const [commands] = blocksOf(openingOf(page), 'sh');
    const [excerpt] = blocksOf(openingOf(page), 'yaml');
    const [, template] = /^zedtwo init (\S+)\nzedtwo run study.yaml\n$/.exec(commands);
    t.like(parse(TEMPLATES.get(template).study), parse(excerpt));
  });

example('deflation', async (t, { json }) => {
  const { steps } = await json('why', 'study.yaml', 'meson', '--store', store);
  const countOf = (stage) => steps.filter((step) => step.stage === stage).length;
  t.deepEqual([countOf('deflate'), countOf('deflate.share'), countOf('invert')], [1, 1, 32]);
});

example('performance');

example('large-nodes');
