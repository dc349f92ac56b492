/**
 * The report in headless Chromium, from local files. Needs the Debian packages chromium and fonts-dejavu-core.
 * With SCREENSHOTS=FOLDER it keeps what it saw.
 */
/* global document, innerWidth, getComputedStyle, DOMParser, window */
import { existsSync, mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import test from 'ava';
import puppeteer from 'puppeteer-core';
import { createProject } from '../../support/cli.js';
import { all, csvOf, parsed, texts } from '../../support/page.js';
import { AWKWARD, everyKind, imported, watching } from '../../support/report.js';

const PATIENCE = 300_000;
const LONG = `a${'VeryLongName'.repeat(8)}`;
const cleanups = [];
let browser, project, results, stages;

test.before(async () => {
  const study = {
    ...everyKind,
    title: AWKWARD,
    results: { ...everyKind.results, [AWKWARD]: everyKind.results.mPiSpin, [LONG]: everyKind.results.mPi },
  };
  project = createProject({ teardown: (cleanup) => cleanups.push(cleanup) }, { 'study.yaml': study });
  ({ results, stages } = await project.json('run', 'study.yaml'));
  await project.json('report', 'study.yaml');
  browser = await puppeteer.launch({
    executablePath: process.env.CHROMIUM ?? '/usr/bin/chromium',
    args: ['--no-sandbox'],
    ...{ pipe: true, timeout: PATIENCE, protocolTimeout: PATIENCE },
    downloadBehavior: { policy: 'allow', downloadPath: project.path('downloads') },
  });
});

test.after.always(async () => {
  await browser?.close();
  for (const cleanup of cleanups) cleanup();
});

test.serial('a report shows every kind of result, with the numbers of the run and their provenance', (t) => {
  const page = parsed(project.read('study.html'));
  const titles = texts(page, '.heading b');
  const expected = `Effective mass,BK plateau,Form-factor plateaus,Residual mass,Convergence with the number of hits,\
Error against bin size,Stability of the fit,PDG average,Plaquette,Solver iterations,The study's graph,Fits by source,\
At a fixed cost,PDG scaling,Ensemble properties`;
  t.deepEqual(
    expected.split(',').filter((title) => !titles.includes(title)),
    [],
  );
  t.is(all(page.querySelector('#comparisons svg'), '.band').length, 4);
  t.notRegex(page.querySelector('main').toString(), /NaN|Infinity|undefined/);

  t.deepEqual(
    csvOf(page, 'All results').map((row) => [row.Result.replace(/^'/, ''), row.Value, row['Value error']]),
    Object.entries(results).map(([name, { value, error }]) => [name, value, error]),
  );
  t.regex(page.querySelector('#summary .measured').textContent, /^[\d.]+\(\+\d+\)\(−\d+\)$/);
  t.deepEqual(
    csvOf(page, 'Fits by source')
      .map((row) => [row.Source, row.Cost])
      .slice(0, 2),
    [
      ['Z2PSWall', 16],
      ['Z2SEMWall', 32],
    ],
  );
  t.deepEqual(
    csvOf(page, 'PDG scaling').map((row) => [row.Result, row['Fit value']]),
    [
      ['bK0', results.bK0.value],
      ['given [1]', 0.659],
      ['bK1', results.bK1.value],
      ['weighted mean', results.bK.value],
    ],
  );
  t.like(
    csvOf(page, 'Stages').find((row) => row.Stage === 'invert'),
    { Ran: stages.invert.ran, Cached: 0, 'To do': 0 },
  );

  const provenance = (link) => page.querySelector(link.getAttribute('href')).textContent;
  for (const [k, { artifact }] of Object.values(results).entries())
    t.true(provenance(page.querySelector(`#result-${k} h3 a`)).includes(artifact));
  t.deepEqual(
    all(page, 'td.number').filter((cell) => /\d/.test(cell.textContent) && !cell.querySelector('a')),
    [],
  );
  t.deepEqual(
    all(page, 'svg title').filter((tip) => !tip.closest('a')),
    [],
  );
  const ids = new Set(all(page, '[id]').map(({ id }) => `#${id}`));
  t.deepEqual(
    all(page, 'a')
      .map((link) => link.getAttribute('href'))
      .filter((href) => !ids.has(href)),
    [],
  );
});

async function open(t, { path = project.path('study.html'), width = 1280, scheme = 'light', scripts = true } = {}) {
  const page = await browser.newPage();
  t.teardown(() => page.close());
  page.setDefaultTimeout(PATIENCE);
  const problems = [];
  const requests = [];
  page.on('pageerror', (error) => problems.push(error.message));
  page.on('console', (message) => message.type() === 'error' && problems.push(message.text()));
  page.on('request', (request) => request.url().startsWith('data:') || requests.push(request.url()));
  await page.setOfflineMode(true);
  await page.setJavaScriptEnabled(scripts);
  await page.setViewport({ width, height: 900 });
  await page.emulateMediaFeatures([{ name: 'prefers-color-scheme', value: scheme }]);
  await page.goto(pathToFileURL(path).href);
  return { page, problems, requests };
}

/** In the browser: what would spoil the reading. Contrasts are those of WCAG: 4.5 for text, and 2 for a symbol. */
function inspect() {
  const luminance = (colour) => {
    const [r, g, b] = colour.match(/[\d.]+/g).map((part) => ((part / 255 + 0.055) / 1.055) ** 2.4);
    return 0.2126 * r + 0.7152 * g + 0.0722 * b;
  };
  const paper = luminance(getComputedStyle(document.body).backgroundColor);
  const contrast = (colour) =>
    (Math.max(luminance(colour), paper) + 0.05) / (Math.min(luminance(colour), paper) + 0.05);
  const where = (selector, wrong) =>
    [...document.querySelectorAll(selector)].filter(wrong).map((element) => element.outerHTML);
  const isCut = (text) => {
    const [inner, outer] = [text, text.closest('svg')].map((element) => element.getBoundingClientRect());
    return (
      inner.width > 0 &&
      (inner.left < outer.left - 1 || inner.right > outer.right + 1 || inner.bottom > outer.bottom + 1)
    );
  };
  return {
    dark: paper < 0.5,
    sideways: document.documentElement.scrollWidth > innerWidth,
    faint: [
      ...where('h1, td, a, figcaption, .facts, li', (element) => contrast(getComputedStyle(element).color) < 4.5),
      ...where('svg text', (element) => contrast(getComputedStyle(element).fill) < 4.5),
      ...where('svg :has(> title)', (element) => contrast(getComputedStyle(element).stroke) < 2),
      ...where('svg > rect:first-of-type', (element) => contrast(getComputedStyle(element).fill) > 1.01),
    ],
    cut: where('svg text', isCut),
  };
}

for (const [name, view] of Object.entries({
  light: {},
  dark: { scheme: 'dark' },
  narrow: { width: 360 },
  print: { scheme: 'dark', width: 690 },
})) {
  test.serial(`it reads well and loads nothing: ${name}`, async (t) => {
    const { page, problems, requests } = await open(t, view);
    if (name === 'print') await page.emulateMediaType('print');
    t.deepEqual(await page.evaluate(inspect), { dark: name === 'dark', sideways: false, faint: [], cut: [] });
    t.is(await page.$eval('button', (button) => button.checkVisibility()), name !== 'print');
    t.deepEqual([problems, requests], [[], [page.url()]]);
    if (!process.env.SCREENSHOTS) return;
    mkdirSync(process.env.SCREENSHOTS, { recursive: true });
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`), fullPage: true });
  });
}

test.serial('titles and names stay text', async (t) => {
  const { page } = await open(t);
  t.deepEqual(await page.evaluate(() => [document.title, document.images.length, 'ran' in window]), [
    AWKWARD,
    0,
    false,
  ]);
});

test.serial('a number or a point opens its provenance', async (t) => {
  const { page } = await open(t);
  const clicks = {
    '#summary .measured a': results.mPi.artifact,
    '#result-1 svg [fill^="#"] a circle': results.mPiSpin.artifact,
    '#ensemble svg a circle': 'plaquette 0.6',
  };
  for (const [selector, expected] of Object.entries(clicks)) {
    await page.click(selector);
    t.true((await page.$eval('dialog[open]', (dialog) => dialog.innerText)).includes(expected), selector);
    await page.keyboard.press('Escape');
  }
});

test.serial('without scripts the plots and the provenance are still there', async (t) => {
  const { page } = await open(t, { scripts: false });
  await page.click('#summary .measured a');
  t.true((await page.$eval('aside:target', (aside) => aside.innerText)).includes(results.mPi.artifact));
  t.true(await page.$eval('.band rect', (band) => band.checkVisibility()));
});

test.serial('a table is copied as LaTeX and as CSV', async (t) => {
  const { page } = await open(t);
  for (const [format, pattern] of Object.entries({
    LaTeX: /^\\begin\{tabular\}[^]*\nmPi & mass & \$1\./,
    CSV: /^Result,Type,Value,.*\nmPi,mass,1\./,
  })) {
    await page.bringToFront();
    await page.click(`#summary button::-p-text(${format})`);
    await page.waitForSelector('button.done');
    const area = await page.evaluateHandle(() => document.body.appendChild(document.createElement('textarea')));
    await area.focus();
    await page.keyboard.press('v', { commands: ['Paste'] });
    t.regex(await area.evaluate(({ value }) => value), pattern);
    await page.waitForSelector('button.done', { hidden: true });
  }
});

test.serial('saved and exported plots are SVG files that stand alone', async (t) => {
  const { page } = await open(t);
  await page.click('#result-0 button');
  const saved = 'downloads/mPi-effective-mass.svg';
  for (let waited = 0; waited < PATIENCE && !existsSync(project.path(saved)); waited += 50) await sleep(50);
  const { stdout } = await project.zedtwo('export', 'study.yaml', '--format', 'svg');
  const files = [saved, ...stdout.trim().split('\n')];
  t.true(files.length > 30);
  const isSound = (text) => {
    const svg = new DOMParser().parseFromString(text, 'image/svg+xml');
    return svg.documentElement.viewBox?.baseVal.width > 0 && !svg.querySelector('parsererror, a, img, script');
  };
  for (const file of files) t.true(await page.evaluate(isSound, project.read(file)), file);
});

test.serial('an open report follows run --watch, and shows a mistake in the study', async (t) => {
  const live = createProject(t, imported());
  const withRange = (range) => imported({ mPi: { type: 'mass', of: 'pion', range } })['study.yaml'];
  const watcher = watching(t, live);
  await watcher.idle();
  const { page } = await open(t, { path: live.path('study.html') });
  const shows = (text) =>
    t.notThrowsAsync(page.waitForFunction((wanted) => document.body?.innerText.includes(wanted), {}, text));
  await watcher.save(withRange([12, 99]));
  await shows('results.mPi.range');
  await watcher.save(withRange([12, 16]));
  await shows('t = 12–16');
  await watcher.stop();
});
