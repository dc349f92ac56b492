/** Figures and tables in the page, with their buttons and their links to provenance. */
import { asFileName } from '../../files/names.js';
import type { Figure, Why } from '../chart.js';
import type { Exhibits } from '../comparisons.js';
import { drawFigure } from '../draw.js';
import { toLatex } from '../latex.js';
import { markup, withScripts, type Content, type Markup } from '../markup.js';
import { isNumeric, toCsv, type Cell, type Table } from '../table.js';

export const traced = (why: Why | undefined, content: Content) =>
  why ? markup`<a class="why" href="#${why}">${content}</a>` : content;

const heading = (title: string, subject: string | undefined, buttons: Markup) =>
  markup`<div class="heading"><span><b>${withScripts(title)}</b> ${subject && markup`<bdi>${subject}</bdi>`}</span>
<span class="buttons">${buttons}</span></div>`;

export const pictureMarkup = ({ name, title, subject, caption }: Omit<Figure, 'chart'>, svg: Markup) =>
  markup`<figure class="plot">
${heading(title, subject, markup`<button data-save="${asFileName(name)}.svg">Save SVG</button>`)}
${svg}<figcaption>${caption}</figcaption></figure>\n`;

const figureMarkup = (figure: Figure) => pictureMarkup(figure, drawFigure(figure, true));

export function tableMarkup(table: Table): Markup {
  const { title, subject, head, rows, notes = [] } = table;
  const aligned = head.map((_, column) => isNumeric(table, column) && markup` class="number"`);
  const cellMarkup = (cell: Cell, column: number, why = table.why) => {
    if (typeof cell === 'string' && table.labelColumns?.includes(column))
      return markup`<td${aligned[column]}>${withScripts(cell)}</td>`;
    if (typeof cell === 'string')
      return markup`<td${aligned[column]}>${column > 0 && /\b\d/.test(cell) ? traced(why, cell) : cell}</td>`;
    const kind = cell.error === undefined ? 'number' : 'number measured';
    return markup`<td class="${kind}">${traced(cell.why ?? why, cell.text)}${cell.unit && markup` <bdi>${withScripts(cell.unit)}</bdi>`}</td>`;
  };
  const buttons = markup`<button data-copy="${toLatex(table)}">Copy LaTeX</button> <button data-copy="${toCsv(table)}">Copy CSV</button>`;
  return markup`<figure class="table">${heading(title, subject, buttons)}
<div class="scroll" tabindex="0"><table><thead><tr>${head.map((words, k) => markup`<th${aligned[k]}>${withScripts(words)}</th>`)}</tr></thead>
<tbody>${rows.map(({ cells, why }) => markup`<tr>${cells.map((cell, k) => cellMarkup(cell, k, why))}</tr>\n`)}</tbody></table></div>
${notes.length > 0 && markup`<figcaption>${notes.map((note) => markup`<p>${traced(/\d/.test(note) ? table.why : undefined, note)}</p>`)}</figcaption>`}</figure>\n`;
}

export function exhibitsMarkup({ figures, tables }: Exhibits): Content {
  const plots = figures.map(figureMarkup);
  const rest = tables.map(tableMarkup);
  if (plots.length === 1 && rest.length > 0) return markup`<div class="beside">${plots}${rest}</div>`;
  return [
    plots.length > 0 && markup`<div class="plots">${plots}</div>`,
    rest.length > 0 && markup`<div class="beside">${rest}</div>`,
  ];
}
