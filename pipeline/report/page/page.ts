/** The report as one HTML file, which loads nothing from anywhere. */
import { createHash } from 'node:crypto';
import { groupBy } from '../../../schemas/collections.js';
import { unitOf } from '../../results/fields.js';
import { quoteNumber } from '../../results/present.js';
import { counted } from '../../units.js';
import { VERSION } from '../../version.js';
import { allArticles, type Article, type Contents } from '../contents.js';
import { drawGraph } from '../draw-graph.js';
import { markup, Markup, withScripts, type Content } from '../markup.js';
import { resultsTable } from '../tables/fits.js';
import { workTable } from '../work.js';
import { exhibitsMarkup, pictureMarkup, tableMarkup, traced } from './exhibits.js';
import { enliven, follow } from './script.js';
import { STYLE } from './style.js';

/** While a study is watched: the file beside the page that says which edition is the latest, and this page's. */
export interface Live {
  signal: string;
  edition: string;
}

const MOST_WARNINGS_OPEN = 8;

export const GENERATOR = '<meta name="generator" content="zedtwo">';

const list = (items: Content[]) => markup`<ul>${items.map((item) => markup`<li>${item}</li>`)}</ul>`;

function notices(contents: Contents): Content {
  const { missing, warnings } = contents;
  const ofResults = allArticles(contents).flatMap(({ finding: { name, summary }, id }) =>
    summary.warnings.map((warning) => ({ warning, link: markup`<a href="#${id}"><bdi>${name}</bdi></a>` })),
  );
  const grouped = [...groupBy(ofResults, ({ warning }) => warning)].map(([warning, all]) => [
    all.map(({ link }, k) => [k > 0 && ', ', link]),
    `: ${warning}`,
  ]);
  const all = [...warnings, ...grouped];
  return [
    missing.length > 0 &&
      markup`<p class="warning"><b>Not computed:</b> ${missing.join(', ')}. Run the study to compute them, or to see why they fail.</p>`,
    all.length > 0 &&
      markup`<details class="warning" id="warnings"${all.length <= MOST_WARNINGS_OPEN && markup` open`}><summary><b>${counted(all.length, 'warning')}</b></summary>${list(all)}</details>`,
  ];
}

function resultMarkup({ finding, id, facts, ...exhibits }: Article): Markup {
  const { name, type, origin, why, summary, basis } = finding;
  const unit = unitOf(summary);
  const value = [traced(why, quoteNumber(summary)), unit && markup` <bdi>${withScripts(unit)}</bdi>`];
  const label = origin.label && markup`<bdi>${withScripts(origin.label)}</bdi> · `;
  const about = [type, basis?.sourceLabel, basis?.subject].filter(Boolean).join(' · ');
  return markup`<article id="${id}"><header><h3><bdi>${name}</bdi> = ${value}</h3>
<p class="facts">${label}${about}${facts.map((fact) => [' · ', traced(why, fact)])}</p>
${summary.warnings.length > 0 && markup`<div class="warning">${list(summary.warnings)}</div>`}</header>
${exhibitsMarkup(exhibits)}</article>\n`;
}

interface Section {
  id: string;
  title: string;
  body: Markup;
}

/** Those that have anything in them. */
const titled = (bodies: Record<string, Content>): Section[] =>
  Object.entries(bodies)
    .map(([title, body]) => ({ id: title.toLowerCase(), title, body: markup`${body}` }))
    .filter(({ body }) => body.text);

function sections(contents: Contents): Section[] {
  const { findings, answers, results, comparisons, unfitted, ensemble, work } = contents;
  const graph = { name: 'graph', title: "The study's graph", caption: 'Each box is all the stages of one kind.' };
  const ofEnsembles = contents.sections.map(({ name, table, articles, gauge }, k) => ({
    id: `ensemble-${k}`,
    title: `Ensemble ${name}`,
    body: markup`${tableMarkup(table)}${articles.map(resultMarkup)}<div class="gauge">${exhibitsMarkup(gauge)}</div>`,
  }));
  const overview = titled({
    Summary: findings.own.length > 0 && tableMarkup(resultsTable(findings.own)),
    Comparisons: exhibitsMarkup(comparisons),
  });
  const ofResults = titled({ Results: results.map(resultMarkup) });
  return [
    ...titled({ Answers: answers.map(tableMarkup) }),
    // A project has too many results for a list of them all to be the place to start.
    ...(ofEnsembles.length > 0 ? [...ofResults, ...ofEnsembles, ...overview] : [...overview, ...ofResults]),
    ...titled({
      Measurements: exhibitsMarkup({ figures: unfitted, tables: [] }),
      Ensemble: exhibitsMarkup(ensemble),
      Computation: markup`<div class="beside graph">${pictureMarkup(graph, drawGraph(work, true))}${tableMarkup(workTable(work))}</div>`,
    }),
  ];
}

export function renderPage(contents: Contents, live?: Live): string {
  const parts = sections(contents);
  const script = [enliven, ...(live ? [follow] : [])].map((part) => `(${part})();`).join('\n');
  const hash = createHash('sha256').update(script).digest('base64');
  const policy = `default-src 'none'; img-src data:; style-src 'unsafe-inline'; script-src 'sha256-${hash}'${live ? " 'self' file:" : ''}`;
  const provenances = contents.provenances
    .texts()
    .map(({ why, title, text }) => markup`<aside id="${why}"><h3>${title}</h3><pre>${text}</pre></aside>\n`);
  return markup`<!doctype html>
<html lang="en"><head><meta charset="utf-8">${new Markup(GENERATOR)}
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${contents.title}</title><link rel="icon" href="data:,">
<style>${new Markup(STYLE)}</style></head>
<body${live && markup` data-signal="${encodeURIComponent(live.signal)}" data-edition="${live.edition}"`}>
<pre id="news" class="warning" role="status" hidden></pre>
<header><h1>${contents.title}</h1>
<p class="facts"><bdi>${contents.file}</bdi> · zedtwo ${VERSION} · lattice units${
    Object.values(contents.findings)
      .flat()
      .some(({ summary }) => summary.unit) && ' where none is given'
  }<span class="screen"> · click a number or a point for its provenance</span></p>
<nav>${parts.map(({ id, title }) => markup`<a href="#${id}">${title}</a> `)}</nav></header>
<main>${notices(contents)}
${parts.map(({ id, title, body }) => markup`<section id="${id}"><h2>${title}</h2>\n${body}</section>\n`)}</main>
<footer>The methods are those of Boyle, Jüttner, Kelly and Kenway, arXiv:0804.1501.</footer>
${provenances}
<dialog aria-label="Provenance"><form method="dialog"><button>Close</button></form><div></div></dialog>
<script>${new Markup(script)}</script>
</body></html>
`.text;
}
