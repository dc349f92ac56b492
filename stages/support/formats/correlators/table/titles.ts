/** Tells the titles and the header of a table from its first row. */
import { looksNumeric, type Row } from '../numbers.js';
import { isRun } from '../sample.js';

export const countNumeric = (cells: string[]) => cells.filter(looksNumeric).length;

/** A few items from all over a list. */
export const spread = <Item>(items: Item[]) =>
  items.filter((_, k) => (items.length - 1 - k) % Math.ceil(items.length / 16) === 0);

/** A header such as `trajectory, 0, 1, 2`, over rows that are no such count. */
function countsSlices({ cells }: Row, next?: Row): boolean {
  const labels = cells.slice(cells.findLastIndex((cell) => !/^\d+$/.test(cell)) + 1);
  if (labels.length < 3 || !isRun(labels.map(Number)) || countNumeric(cells) > labels.length) return false;
  return next !== undefined && next.cells.slice(-labels.length).some((cell) => !/^\d+$/.test(cell));
}

const kindOf = (cell = '') => (!looksNumeric(cell) ? 'word' : /^\d+$/.test(cell) ? 'whole' : 'fraction');

const isPrecise = (cell = '') => /[1-9]\d{4}/.test(cell.replace(/[.,]/, ''));

/** Such as `16 32` or `beta 6.0 16 32`: its words, whole numbers and fractions are not where the data have theirs. */
function isNumericTitle({ cells }: Row, below: Row[], usual: number): boolean {
  const data = below.filter((row) => countNumeric(row.cells) === usual);
  const fractions = (some: string[]) => some.filter((cell) => kindOf(cell) === 'fraction');
  // Rows of one tag are alike, but so is a title that comes again where files were joined.
  const isKin = (row: Row) =>
    row.cells[0] === cells[0] &&
    row.cells.length === cells.length &&
    (2 * fractions(cells).length > cells.length || row.cells.some((cell, k) => cell !== cells[k]));
  if (data.length === 0 || below.some(isKin)) return false;
  const precise = fractions(cells).filter(isPrecise);
  if (2 * precise.length > countNumeric(cells) || 2 * fractions(cells).length > Math.max(usual, 4)) return false;
  const misplaced = cells.map((cell, k) => cell !== '' && data.every((row) => kindOf(row.cells[k]) !== kindOf(cell)));
  const count = misplaced.filter(Boolean).length;
  if (data.some((row) => row.cells.length === cells.length))
    return (misplaced[0] || cells[0] === '') && !looksNumeric(cells[0]) && count > 1;
  // One fault in a row that is nearly whole is damage.
  if (fractions(cells).length > 0 && count < 2 && cells.length >= data[0].cells.length - 1) return false;
  const counts = cells.length > 1 && fractions(cells).length === 0 && fractions(data[0].cells).length > 0;
  const rounder =
    cells.length > 1 && precise.length === 0 && cells.every((_, k) => data.every((row) => isPrecise(row.cells[k])));
  return count > 0 || counts || rounder;
}

/** A damaged or short first row must not pass for a title: it starts as the data do, or is mostly numbers. */
export function firstDataRow(rows: Row[]): number {
  const numeric = spread(rows).map(({ cells }) => countNumeric(cells));
  const usual = numeric.sort((a, b) => a - b)[numeric.length >> 1];
  const last = rows[rows.length - 1].cells;
  const words = (cells: string[]) => cells.filter((cell) => cell && !looksNumeric(cell)).length;
  return rows.findIndex((row, k) => {
    const { cells } = row;
    const numbers = countNumeric(cells);
    if (numbers === 0 || countsSlices(row, rows[k + 1])) return false;
    if (words(cells) >= words(last) + 2 && words(cells) >= numbers) return false;
    if (k < 20 && isNumericTitle(row, rows.slice(k + 1, k + 200), usual)) return false;
    if (looksNumeric(cells[0]) || 2 * numbers >= usual) return true;
    return k > 100 || rows.some((other) => other !== row && other.cells[0] === cells[0]);
  });
}
