/** Splits text into rows of cells, and tells the data from the comments, titles and header above them. */
import { parse } from 'csv-parse/sync';
import { Failure } from '../../../../schemas/errors.js';
import { looksNumeric, type Row } from './numbers.js';
import { isRun, type Reading } from './sample.js';

/** `written` counts the empty cells at its end too. */
type SheetRow = Row & { written: number };

export interface Sheet {
  rows: SheetRow[];
  /** The lines above the data, any of which might name the columns: the nearest first. */
  titles: Row[];
  comments: Row[];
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
    const [cells = []] = parse(spaced ? text.replace(/\s+/g, ' ') : text, options);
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

const countNumeric = (cells: string[]) => cells.filter(looksNumeric).length;

/** A few items from all over a list. */
const spread = <Item>(items: Item[]) =>
  items.filter((_, k) => (items.length - 1 - k) % Math.ceil(items.length / 16) === 0);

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

/** Drops a comment at the end, and the brackets and commas of gvar's `tag [1.0, 2.0]`. */
function tidied(text: string): string {
  const comment = text.search(/\s#(?!n\/a|\w+!|div\/0!)/i);
  const inQuotes = comment >= 0 && text.slice(0, comment).split('"').length % 2 === 0;
  const kept = comment < 0 || inQuotes ? text : text.slice(0, comment);
  return /^\s*[^\s[]+\s+\[[^[\]]*\]\s*$/.test(kept) ? kept.replace(/[[\],]/g, ' ') : kept;
}

/** A header such as `trajectory, 0, 1, 2`, over rows that are no such count. */
function countsSlices({ cells }: Row, next?: Row): boolean {
  const labels = cells.slice(cells.findLastIndex((cell) => !/^\d+$/.test(cell)) + 1);
  if (labels.length < 3 || !isRun(labels.map(Number)) || countNumeric(cells) > labels.length) return false;
  return next !== undefined && next.cells.slice(-labels.length).some((cell) => !/^\d+$/.test(cell));
}

/** A damaged or short first row must not pass for a title: it starts as the data do, or is mostly numbers. */
function firstDataRow(rows: Row[]): number {
  const numeric = spread(rows).map(({ cells }) => countNumeric(cells));
  const usual = numeric.sort((a, b) => a - b)[numeric.length >> 1];
  const last = rows[rows.length - 1].cells;
  const words = (cells: string[]) => cells.filter((cell) => cell && !looksNumeric(cell)).length;
  return rows.findIndex((row, k) => {
    const { cells } = row;
    const numbers = countNumeric(cells);
    if (numbers === 0 || countsSlices(row, rows[k + 1])) return false;
    if (words(cells) >= words(last) + 2 && words(cells) >= numbers) return false;
    if (looksNumeric(cells[0]) || 2 * numbers >= usual) return true;
    return k > 100 || rows.some((other) => other !== row && other.cells[0] === cells[0]);
  });
}

export function sheetOf(text: string, reading: Reading): Sheet {
  const lines: Line[] = [];
  const comments: Line[] = [];
  for (const [index, whole] of text.split('\n').entries()) {
    const one = whole.replace(/[\ufeff\u200b]/g, '');
    if (index < (reading.skip ?? 0) || BLANK.test(one) || /^"?sep=."?\s*$/i.test(one)) continue;
    if (COMMENT.test(one)) comments.push({ line: index + 1, text: one.replace(COMMENT, '') });
    else lines.push({ line: index + 1, text: tidied(one) });
  }
  if (lines.length === 0) throw new Failure('there are no data in this file, only comments and blank lines');
  const delimiter = delimiterOf(lines, reading);
  const toRow = ({ line, text }: Line): SheetRow => {
    const cells = split(text, delimiter);
    return { line, cells: filled(cells), written: cells.length };
  };
  const all = lines.map(toRow);
  const start = firstDataRow(all);
  if (start < 0) {
    throw new Failure(`line ${all[0].line}: no row of numbers follows; this is not tagged text, a table or HDF5`);
  }
  const titles = all.slice(0, start).reverse();
  const remarks = comments.filter(({ line }) => line < all[start].line).reverse();
  // Files joined with cat repeat their titles and header.
  const repeated = new Set(titles.map(({ cells }) => cells.join('\n')));
  const rows = all.slice(start).filter(({ cells }) => repeated.size === 0 || !repeated.has(cells.join('\n')));
  return { rows, titles, comments: remarks.slice(0, 20).map(toRow) };
}
