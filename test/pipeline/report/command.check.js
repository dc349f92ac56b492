import { existsSync, readdirSync } from 'node:fs';
import test from 'ava';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { gatherContents } from '../../../dist/pipeline/report/contents.js';
import { renderPage } from '../../../dist/pipeline/report/page/page.js';
import { openSession } from '../../../dist/pipeline/run/session.js';
import { createProject } from '../../support/cli.js';
import { all, csvOf, parsed, texts } from '../../support/page.js';
import { AWKWARD, imported, pionData, watching } from '../../support/report.js';

const mass = (range, more) => ({ type: 'mass', of: 'pion', range, ...more });

const reportOf = async (project) =>
  parsed(renderPage(await gatherContents(openSession(project.path('study.yaml'), 'read', { kinds: BUILT_IN }))));

test('a report warns of poor fits, few bins, growing errors and a moving fit, and of nothing in a sound one', async (t) => {
  const files = imported({
    sound: mass([10, 16]),
    early: mass([2, 16]),
    few: mass([10, 16], { bin: 16 }),
    slow: mass([10, 16], { of: 'slow' }),
  });
  files['slow.data'] = pionData({ count: 256, memory: 0.9 });
  files['study.yaml'].measurements.slow = { type: 'import', file: 'slow.data', tag: 'pion' };
  const project = createProject(t, files);
  await project.json('run', 'study.yaml');
  const [sound, early, few, slow] = all(await reportOf(project), 'article').map((article) =>
    texts(article, '.warning li').join(),
  );
  t.is(sound, '');
  t.regex(early, /poor fit.*moves by/);
  t.regex(few, /only 4 bins/);
  t.regex(slow, /still growing/);
});

test('run says how to get the report, which tells what was cached and what is missing', async (t) => {
  const project = createProject(t, imported());
  t.like(await project.zedtwo('report', 'study.yaml'), { status: 2, stdout: '' });
  t.false(existsSync(project.path('study.html')));
  t.regex((await project.zedtwo('run', 'study.yaml')).stderr, /zedtwo report study\.yaml\n/);
  project.write('study.yaml', imported({ mPi: mass([11, 16]), later: mass([12, 16]) })['study.yaml']);
  await project.json('run', 'study.yaml', '--only', 'mPi');
  t.deepEqual(await project.json('report', 'study.yaml'), { path: 'study.html', missing: ['later'] });
  const page = parsed(project.read('study.html'));
  t.regex(page.querySelector('main .warning').textContent, /Not computed: later\./);
  t.deepEqual(
    csvOf(page, 'Stages')
      .slice(-2)
      .map((row) => [row.Stage, row.Ran, row.Cached, row['To do']]),
    [
      ['bin', 0, 1, 0],
      ['fit', 1, 0, 1],
    ],
  );

  const study = project.read('study.yaml');
  t.is((await project.zedtwo('report', 'study.yaml', '--out', 'study.yaml')).status, 2);
  t.is(project.read('study.yaml'), study);
});

test('a measurement with no fit has its effective mass, and plots are exported as files', async (t) => {
  const project = createProject(t, imported({}));
  await project.json('run', 'study.yaml');
  await project.zedtwo('export', 'study.yaml', '--format', 'svg', '--out', 'plots');
  t.deepEqual(readdirSync(project.path('plots')).sort(), ['graph.svg', 'pion-pion-effective-mass.svg']);
  const svg = parsed(project.read('plots/pion-pion-effective-mass.svg'));
  const tip = texts(svg, 'title').find((text) => text.startsWith('t = 9.5:'));
  t.true(Math.abs(parseFloat(tip.split(': ')[1]) - 0.44) < 0.015);
  t.is(svg.querySelector('a'), null);
});

test('titles and names stay text', async (t) => {
  const project = createProject(t, imported({ [AWKWARD]: mass([10, 16]), other: mass([11, 16]) }, { title: AWKWARD }));
  await project.json('run', 'study.yaml');
  const page = await reportOf(project);
  t.deepEqual([page.querySelector('h1').textContent, page.querySelector('td').textContent], [AWKWARD, AWKWARD]);
  t.deepEqual([all(page, 'img').length, all(page, 'script').length], [0, 1]);
});

test('run --watch refits on every save, outlives a mistake, and leaves an ordinary report', async (t) => {
  const project = createProject(t, imported());
  const watcher = watching(t, project);
  await watcher.idle();
  t.regex(project.read('study.html'), /t = 10–16/);
  t.regex(
    await watcher.save(imported({ mPi: mass([10, 99]) })['study.yaml']),
    /study\.yaml:\d+:\d+: results\.mPi\.range/,
  );
  t.regex(project.read('study.html'), /t = 10–16/);
  t.regex(await watcher.save(imported({ mPi: mass([12, 16]) })['study.yaml']), /ran 1 fit in/);
  t.regex(project.read('study.html'), /t = 12–16 *<\/a>/);
  t.is((await watcher.stop()).status, 130);
  t.deepEqual(readdirSync(project.folder).sort(), ['.zedtwo', 'pion.data', 'study.html', 'study.yaml']);
  t.notRegex(project.read('study.html'), /data-signal/);
});
