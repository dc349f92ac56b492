/** Splits text into rows of cells, and tells the data from the comments, titles and header above them. */
import { Failure } from '../../../../../schemas/errors.js';
import { quoted } from '../../../../../schemas/text.js';
import { onDemand } from '../../../on-demand.js';
import { linesOf, requireTextWithinLimit, requireWithinLimit } from '../../limits.js';
import type { Row } from '../numbers.js';
import type { Reading } from '../sample.js';
import { gapsIn } from './tabs.js';
import { countNumeric, firstDataRow, spread } from './titles.js';

const csv = onDemand<typeof import('csv-parse/sync')>('csv-parse/sync');

/** `written` counts the empty cells at its end too. */
type SheetRow = Row & { written: number };

export interface Sheet {
  rows: SheetRow[];
  /** The lines above the data, any of which might name the columns: the nearest first. */
  titles: Row[];
  comments: Row[];
  /** Columns between tabs that are empty in every row. They may be columns, or only line the others up. */
  blank: number[];
}

interface Line {
  line: number;
  text: string;
}

const COMMENT = /^\s*"?(#(?!n\/a|\w+!|div\/0!)|%|!|\/\/)+/i;
const BLANK = /^[\s,;|"\p{Cc}]*$/u;

/** In order of preference. A space stands for any run of white space. */
const DELIMITERS = [';', ',', ' ', '\t', '|'];

function splitQuoted(text: string, delimiter: string): string[] {
  const spaced = delimiter === ' ';
  try {
    const options = { delimiter, relax_quotes: true, trim: !spaced && delimiter !== '\t' };
    const [cells = []] = csv().parse(spaced ? text.replace(/\s+/g, ' ') : text, options);
    return spaced ? cells.filter(Boolean) : cells;
  } catch {
    // A stray quote stays in its cell, which is then reported as no number.
    return text.split(delimiter);
  }
}

function split(text: string, delimiter: string): string[] {
  const plain = () => (delimiter === ' ' ? text.trim().split(/\s+/) : text.split(delimiter));
  return (text.includes('"') ? splitQuoted(text, delimiter) : plain()).map((cell) => cell.trim());
}

/** Spreadsheets fill rows up with empty cells. */
const filled = (cells: string[]) => cells.slice(0, cells.findLastIndex(Boolean) + 1);

/** The one that leaves the largest share of numbers. */
function delimiterOf(lines: Line[], { decimal }: Reading): string {
  const some = spread(lines);
  const candidates = DELIMITERS.filter((one) => one === ' ' || some.some(({ text }) => text.includes(one)));
  const shares = candidates.map((delimiter) => {
    const rows = some.map(({ text }) => filled(split(text.slice(0, 2 ** 16), delimiter)));
    const share = rows.reduce((sum, cells) => sum + countNumeric(cells) / (cells.length || 1), 0);
    return delimiter === ',' && decimal === 'comma' ? share - 1e-6 : share;
  });
  return candidates[shares.indexOf(Math.max(...shares))];
}

/** A line that ends in `0.01675(46)` or `0.01675 ± 0.00046` gets the error as a cell of its own. */
function withErrorsApart(text: string): string {
  const ending = /(?:\.(\d+)\((\d+)\)(e[+-]?\d+)?|\s*(?:±|\+\/-)\s*([\d.e+-]+))\s*$/i;
  const tail = /[(±/]/.test(text) ? ending.exec(text.slice(-100)) : null;
  if (!tail) return text;
  const [whole, decimals, digits, exponent = 'e0', stated] = tail;
  const start = text.slice(0, -whole.length);
  const between = /[;\t,]/.exec(text)?.[0] ?? ' ';
  if (stated) return start + between + stated;
  return `${start}.${decimals}${exponent}${between}${digits}e${Number(exponent.slice(1)) - decimals.length}`;
}

/** Drops a comment at the end, and the brackets and commas of gvar's `tag [1.0, 2.0]`. */
function tidied(text: string): string {
  const comment = text.search(/\s#(?!n\/a|\w+!|div\/0!)/i);
  const inQuotes = comment >= 0 && text.slice(0, comment).split('"').length % 2 === 0;
  const kept = withErrorsApart(comment < 0 || inQuotes ? text : text.slice(0, comment));
  return /^\s*[^\s[]+\s+\[[^[\]]*\]\s*$/.test(kept) ? kept.replace(/[[\],]/g, ' ') : kept;
}

/** A last line with no end, whose last number is the start of the form that all those above it have. */
function requireWholeLastRow(text: string, rows: Row[]): void {
  const formOf = ({ cells }: Row) => cells[cells.length - 1].replace(/^[+-]/, '').replace(/\d/g, '0').replace('-', '+');
  if (/\s/.test(text.slice(-1)) || rows.length < 5) return;
  const [last, usual, ...others] = rows.slice(-50).reverse().map(formOf);
  const cut = last !== usual && usual.startsWith(last) && others.every((form) => form === usual);
  if (!cut || !/0{6}|e/i.test(usual)) return;
  const { line, cells } = rows[rows.length - 1];
  throw new Failure(
    `line ${line}: the file seems cut off within ${quoted(cells[cells.length - 1])}; copy it again, or end the line`,
  );
}

/** With `aligned`, a run of tabs is one space. */
export function sheetOf(text: string, reading: Reading, aligned = false): Sheet {
  requireTextWithinLimit('cells', text, /[,;|\t\n] *|[^\S\t\n]+/);
  const lines: Line[] = [];
  const comments: Line[] = [];
  for (const [index, whole] of linesOf(text).entries()) {
    const one = whole.replace(/[\ufeff\u200b]/g, '');
    if (index < (reading.skip ?? 0) || BLANK.test(one) || /^("?sep=."?|```\w*)\s*$/i.test(one)) continue;
    if (COMMENT.test(one)) comments.push({ line: index + 1, text: one.replace(COMMENT, '') });
    else lines.push({ line: index + 1, text: tidied(one) });
  }
  if (lines.length === 0) throw new Failure('there are no data in this file, only comments and blank lines');
  const likeliest = delimiterOf(lines, reading);
  const tabbed = likeliest === ' ' && !aligned && lines[lines.length - 1].text.includes('\t');
  const gaps = tabbed ? gapsIn(lines.map(({ text }) => split(text, '\t'))) : undefined;
  const delimiter = gaps ? '\t' : likeliest;
  const toRow = ({ line, text }: Line): SheetRow => {
    const cells = split(text, delimiter);
    requireWithinLimit('columns', cells.length);
    return { line, cells: filled(cells), written: cells.length };
  };
  const all = lines.map(toRow);
  const start = firstDataRow(all);
  if (start < 0) {
    throw new Failure(
      `line ${all[0].line}: no row of numbers follows; this is no table, nor any format of docs/formats.md`,
    );
  }
  const titles = all.slice(0, start).reverse();
  const remarks = comments.filter(({ line }) => line < all[start].line).reverse();
  // Files joined with cat repeat their titles and header.
  const repeated = new Set(titles.map(({ cells }) => cells.join('\n')));
  const rows = all.slice(start).filter(({ cells }) => repeated.size === 0 || !repeated.has(cells.join('\n')));
  requireWholeLastRow(text, rows);
  // Where the study names the column of values, the others may be empty up to the end of a row.
  if (gaps && reading.columns?.value !== undefined) {
    const width = rows.reduce((most, { cells }) => Math.max(most, cells.length), 0);
    requireWithinLimit('cells', width * rows.length);
    for (const row of rows) while (row.cells.length < width) row.written = row.cells.push('');
  }
  return { rows, titles, comments: remarks.slice(0, 20).map(toRow), blank: gaps?.everywhere ? gaps.columns : [] };
}
