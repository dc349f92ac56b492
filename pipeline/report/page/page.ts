/** The report as one HTML file, which loads nothing from anywhere. */
import { createHash } from 'node:crypto';
import { groupBy } from '../../../schemas/collections.js';
import { counted } from '../../units.js';
import { VERSION } from '../../version.js';
import type { Contents } from '../contents.js';
import { drawGraph } from '../draw-graph.js';
import { markup, Markup, type Content } from '../markup.js';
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

function notices({ missing, warnings, results }: Contents): Content {
  const ofResults = results.flatMap(({ finding: { name, summary } }, k) =>
    summary.warnings.map((warning) => ({ warning, link: markup`<a href="#result-${k}"><bdi>${name}</bdi></a>` })),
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

function resultMarkup({ finding, facts, ...exhibits }: Contents['results'][number], k: number): Markup {
  const { name, type, quoted, why, summary, basis } = finding;
  const about = [type, basis?.sourceLabel, basis?.subject].filter(Boolean).join(' · ');
  return markup`<article id="result-${k}"><header><h3><bdi>${name}</bdi> = ${traced(why, quoted)}</h3>
<p class="facts">${about}${facts.map((fact) => [' · ', traced(why, fact)])}</p>
${summary.warnings.length > 0 && markup`<div class="warning">${list(summary.warnings)}</div>`}</header>
${exhibitsMarkup(exhibits)}</article>\n`;
}

function sections(contents: Contents): { id: string; title: string; body: Content }[] {
  const { results, comparisons, unfitted, ensemble, work } = contents;
  const graph = { name: 'graph', title: "The study's graph", caption: 'Each box is all the stages of one kind.' };
  const all = {
    Tables: contents.ownTables.map(tableMarkup),
    Summary: results.length > 0 && tableMarkup(resultsTable(results.map(({ finding }) => finding))),
    Comparisons: exhibitsMarkup(comparisons),
    Results: results.map(resultMarkup),
    Measurements: exhibitsMarkup({ figures: unfitted, tables: [] }),
    Ensemble: exhibitsMarkup(ensemble),
    Computation: markup`<div class="beside graph">${pictureMarkup(graph, drawGraph(work, true))}${tableMarkup(workTable(work))}</div>`,
  };
  return Object.entries(all)
    .map(([title, body]) => ({ id: title.toLowerCase(), title, body: markup`${body}` }))
    .filter(({ body }) => body.text);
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
<p class="facts"><bdi>${contents.file}</bdi> · zedtwo ${VERSION} · lattice units${contents.results.some(({ finding }) => finding.summary.unit) && ' where none is given'}<span class="screen"> · click a number or a point for its provenance</span></p>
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
