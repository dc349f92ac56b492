/** The manual's links, the files that it names, and its examples of studies. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { parse } from 'yaml';
import { BUILT_IN } from '../dist/pipeline/kinds/index.js';
import { Expansion } from '../dist/pipeline/study/expansion.js';
import { schemaFor } from '../dist/pipeline/study/kinds.js';

const inCheckout = (...parts) => join(fileURLToPath(new URL('..', import.meta.url)), ...parts);
const read = (page) => readFileSync(inCheckout(page), 'utf8');
const pages = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(inCheckout('docs')).map((name) => `docs/${name}`),
  ...readdirSync(inCheckout('examples')).map((name) => `examples/${name}/README.md`),
].filter((page) => page.endsWith('.md') && existsSync(inCheckout(page)));

const found = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);
const prose = (page) => read(page).replace(/^```[^]*?^```/gm, '');

/** As GitHub makes them from headings. */
const anchorsOf = (page) => [
  ...found(prose(page), /^#+ (.*)/gm).map((heading) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{Nd}_ -]/gu, '')
      .replaceAll(' ', '-'),
  ),
  ...found(prose(page), /<a id="(.*?)">/g),
];

function resolves(page, link) {
  const [path, anchor] = link.split('#');
  const target = path ? join(dirname(page), path) : page;
  return existsSync(inCheckout(target)) && (!anchor || anchorsOf(target).includes(anchor));
}

/** What `faultsOf` finds on each page, with the page's name. */
const onAllPages = (faultsOf) => pages.flatMap((page) => faultsOf(page).map((fault) => `${page}: ${fault}`));

test('every link leads to a file, and to a heading of it', (t) => {
  const linksOf = (page) => found(prose(page), /\]\((?!https?:)([^ )]+)\)/g);
  t.true(linksOf('README.md').includes('docs/study.md'));
  t.deepEqual(
    onAllPages((page) => linksOf(page).filter((link) => !resolves(page, link))),
    [],
  );
});

test('every source file that a page names is there', (t) => {
  const named = /[ `]((?:schemas|stages|artifacts|pipeline|test|lint)\/[\w./-]+\.(?:ts|js|sh))\b/g;
  t.deepEqual(
    onAllPages((page) => found(prose(page), named).filter((path) => !existsSync(inCheckout(path)))),
    [],
  );
});

test('every example of a study has keys and values that the schema takes', (t) => {
  const schema = schemaFor(BUILT_IN);
  // The plug-in's type is known only with its file.
  const studiesOf = (page) =>
    found(page === 'docs/library.md' ? '' : read(page), /^```yaml\n([^]*?)^```/gm)
      .map((text) => parse(text, { merge: true }))
      .filter((data) => Object.keys(data).some((key) => key in schema.shape))
      .map((data) => new Expansion(data, {}, ({ message }) => t.fail(message)).data);
  const issuesOf = (study) => schema.safeParse(study).error?.issues ?? [];
  t.true(pages.flatMap(studiesOf).length > 20);
  t.deepEqual(
    onAllPages((page) =>
      studiesOf(page)
        .flatMap(issuesOf)
        .map(({ path, message }) => `${path.join('.')}: ${message}`),
    ),
    [],
  );
});

test('the index lists every page', (t) => {
  const listed = found(prose('docs/README.md'), /\]\(([^ )]+)\)/g).map((link) => join('docs', link));
  t.deepEqual(
    pages.filter((page) => page.startsWith('docs/') && page !== 'docs/README.md' && !listed.includes(page)),
    [],
  );
});
