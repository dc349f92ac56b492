/**
 * What a newcomer runs first: the tutorial, each template of `init`, and `npm start`. They are in one file so that they
 * share a store. Needs bash and sed. With REWRITE=1, the tutorial is given the output of today.
 */
import test from 'ava';
import { readFileSync } from 'node:fs';
import { TEMPLATES } from '../dist/pipeline/study/templates/index.js';
import { createProject } from './support/cli.js';
import { follow, masked } from './support/manual.js';
import { parsed, texts } from './support/page.js';

const project = createProject({ teardown: (remove) => test.after.always(remove) });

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
  renormalisation: ({ Z, BK, bare }) => [isKnownTo(Z, 0.05), BK.value < bare.value, BK.value < 1, BK.systematic > 0],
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
  'the README shows the study of npm start, its output, and the output after a change of range',
  async (t) => {
    const read = (path) => readFileSync(new URL(`../${path}`, import.meta.url), 'utf8');
    const readme = read('README.md');
    const study = read('examples/pion.yaml');
    const [first, second] = [...readme.matchAll(/^```text\n([^]*?)^```/gm)].map(([, shown]) => shown);
    t.true(readme.includes(study));

    project.write('first.yaml', study);
    const { mPi, mK, ratio } = await quietResults(t, 'first.yaml');
    t.true([mPi, mK].every(({ value, error }) => isKnownTo(ratio, error / value)));
    t.is((await project.json('plan', 'first.yaml', '--store', 'empty')).inversions, 240);
    t.is((await project.zedtwo('run', 'first.yaml')).stdout, first);
    t.true(read('docs/images/pion.svg').includes(/^mPi (= \S+)/.exec(first)[1]));

    project.write('first.yaml', study.replace('pion, range: [8, 12]', 'pion, range: [9, 12]'));
    const { stdout, stderr } = await project.zedtwo('run', 'first.yaml');
    t.is(masked(/^ran .*\n/m.exec(stderr)[0] + stdout), masked(second));
  },
);
