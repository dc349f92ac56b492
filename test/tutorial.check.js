/**
 * What a newcomer runs first: three pages of the manual, each template of `init`, and `npm start`. They are in one file so that they
 * share a store. Needs bash and sed. With REWRITE=1, the pages are given the output of today.
 */
import test from 'ava';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { delimiter } from 'node:path';
import { $ } from 'zx';
import { TEMPLATES } from '../dist/pipeline/study/templates/index.js';
import { createProject, program } from './support/cli.js';
import { parsed, texts } from './support/page.js';

/** Commands, and what they print if that is anything. */
const STEP = /^```sh\n((?:(?!```).*\n)+)```\n(?:\n```text\n((?:(?!```).*\n)+)```\n)?/gm;

const project = createProject({ teardown: (remove) => test.after.always(remove) });

/** What the commands print, less the lines of progress, and as if on the page's own machine. */
async function printedBy(commands, { folder, path, write }) {
  write('bin/zedtwo', '#!/bin/sh\nexec "$NODE" "$PROGRAM" "$@"\n');
  chmodSync(path('bin/zedtwo'), 0o755);
  const PATH = path('bin') + delimiter + process.env.PATH;
  const env = { PATH, HOME: process.env.HOME, NODE: process.execPath, PROGRAM: program };
  const { stdout } = await $({ cwd: folder, env, quiet: true })`bash -ec ${commands} 2>&1`;
  return stdout
    .replace(/^\[\d+\/\d+\] .*\n/gm, '')
    .replaceAll(folder, '/home/you/lattice')
    .replaceAll(` on ${hostname()},`, ' on laptop,');
}

/** Hides what depends on the machine or the clock. Times also move the columns of a table. */
const masked = (text) =>
  text
    .replace(/\b\d+(\.\d)? (s|min)\b/g, 'TIME')
    .replace(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/g, 'DATE')
    .replace(/^back end: .*/gm, 'BACK END')
    .replace(/\b(native|wasm)\b/g, 'BACK END')
    .replace(/\d+ jobs? of \d+ threads?/g, 'JOBS')
    .replace(/[\d.]+ [MG]B of memory/g, 'MEMORY')
    .replace(/ +/g, ' ');

async function follow(t, name, where) {
  const file = new URL(`../docs/${name}`, import.meta.url);
  const page = readFileSync(file, 'utf8');
  t.notRegex(page.replace(STEP, ''), /^```(sh|text)/m, 'all commands are run, and all output is compared');
  let rewritten = page;
  for (const [step, commands, shown = ''] of page.matchAll(STEP)) {
    const printed = await printedBy(commands, where);
    t.notRegex(printed, /warning/);
    if (!process.env.REWRITE) t.is(masked(printed), masked(shown), commands);
    const fenced = `\`\`\`sh\n${commands}\`\`\`\n${printed && `\n\`\`\`text\n${printed}\`\`\`\n`}`;
    rewritten = rewritten.replace(step, () => fenced);
  }
  if (process.env.REWRITE) writeFileSync(file, rewritten);
}

test.serial('the page on own data prints what it shows', (t) => follow(t, 'own-data.md', createProject(t)));

test.serial('the page on archives prints what it shows', (t) => follow(t, 'archives.md', createProject(t)));

test.serial('the tutorial prints what it shows, to the last digit', async (t) => {
  await follow(t, 'tutorial.md', project);
  t.regex(project.read('study.html'), /mPi/);
});

/** The results of a study that draws no warning, in its run or in its report. */
async function quietResults(t, study) {
  const { warnings, results } = await project.json('run', study);
  const { path } = await project.json('report', study, '--out', `${study}.html`);
  t.deepEqual(warnings, []);
  t.deepEqual(texts(parsed(project.read(path)), '.warning:not([hidden])'), []);
  return results;
}

const isKnownTo = ({ value, error }, share) => error > 0 && error < share * value;
const isNear = ({ value, error }, truth) => error > 0 && Math.abs(value - truth) < 3 * error;
const agree = (one, other) => isNear({ value: one.value, error: Math.hypot(one.error, other.error) }, other.value);

/** What physics expects of each template. */
const EXPECTED = {
  mesons: ({ mPi, mRho, mRes }) => [isKnownTo(mPi, 0.1), mRho.value > mPi.value, isNear(mRes, 0.1)],
  bk: ({ bK, mK }) => [isKnownTo(bK, 0.2), bK.value < 1, isKnownTo(mK, 0.1)],
  // By the theorem of Ademollo and Gatto, for quarks so alike.
  'form-factor': ({ kl3 }) => [isKnownTo(kl3, 0.05), isNear(kl3, 1)],
  // r₀ / a is about 2.92 at this coupling.
  flow: ({ a }) => [isKnownTo(a, 0.05), isNear(a, 0.5 / 2.92)],
  'decay-constant': ({ fPi, ZA }) => [isKnownTo(fPi, 0.1), fPi.value > 100 && fPi.value < 200, ZA.value < 1],
  baryons: ({ mN, mNFatSink, splitting }) => [isKnownTo(mN, 0.05), agree(mN, mNFatSink), splitting.value > 0],
  averaging: ({ mPlain, mAveraged, gain }) => [isNear(mAveraged, mPlain.value), gain.value > 1],
  project: ({ ratio }) => [isKnownTo(ratio, 0.1), isNear(ratio, 1.19), ratio.systematic > 0],
  'own-data': (masses) => Object.values(masses).flatMap((mass) => [isKnownTo(mass, 0.01), isNear(mass, 0.3)]),
};

for (const name of TEMPLATES.keys())
  test.serial(`the template ${name} runs with no warning`, async (t) => {
    const study = `template-${name}.yaml`;
    t.is((await project.zedtwo('init', name, '--out', study)).status, 0);
    const results = await quietResults(t, study);
    for (const [place, holds] of EXPECTED[name](results).entries()) t.true(holds, `expectation ${place + 1}`);
  });

test.serial(
  'the study of npm start runs with no warning, its sources agree, and the README has its output',
  async (t) => {
    project.write('first.yaml', readFileSync(new URL('../examples/pion.yaml', import.meta.url), 'utf8'));
    const { mPiPoint, mPiZ2PSWall } = await quietResults(t, 'first.yaml');
    t.true(agree(mPiPoint, mPiZ2PSWall));
    t.true(mPiZ2PSWall.error < mPiPoint.error);
    const { stdout } = await project.zedtwo('run', 'first.yaml');
    t.true(readFileSync(new URL('../README.md', import.meta.url), 'utf8').includes(stdout), stdout);
  },
);
