/** Two tabs in a row enclose an empty cell, or else only line up the columns. */
import { countNumeric } from './titles.js';

export interface Gaps {
  /** Those that are empty in some row. */
  columns: number[];
  everywhere: boolean;
}

const gapsOf = (cells: string[]) => cells.slice(0, cells.findLastIndex(Boolean)).flatMap((cell, k) => (cell ? [] : k));

/** Tabs that line up follow from the length of the word before them, and rows that start alike have the same. */
function mayLineUp(rows: string[][]): boolean {
  const seen = new Map<string, boolean>();
  return rows.every((cells) => {
    let start = 0;
    return cells.slice(0, cells.findLastIndex(Boolean)).every((cell, k) => {
      // A digest of the lengths so far.
      start = (31 * start + cell.length + 1) % 2 ** 31;
      const key = `${k} ${start}`;
      const gap = cells[k + 1] === '';
      return gap === (seen.get(key) ?? seen.set(key, gap).get(key));
    });
  });
}

/** Of lines that are split at each tab. Undefined where there are no empty cells, or the lines are no grid. */
export function gapsIn(lines: string[][]): Gaps | undefined {
  const rows = lines.filter((cells) => countNumeric(cells) > 1);
  const columns = [...new Set(rows.flatMap(gapsOf))].sort((a, b) => a - b);
  if (columns.length === 0 || rows.some((cells) => cells.some((cell) => /\d\s+[-+.\d]/.test(cell)))) return undefined;
  const grid = rows.filter((cells) => cells.length === rows[rows.length - 1].length);
  // A title or a header may have another length.
  if (grid.length < rows.length - (rows.length > 10 ? 2 : 0))
    return mayLineUp(rows) ? undefined : { columns, everywhere: false };
  const inGrid = [...new Set(grid.flatMap(gapsOf))].sort((a, b) => a - b);
  if (inGrid.length === 0) return undefined;
  return { columns: inGrid, everywhere: grid.every((cells) => gapsOf(cells).length === inGrid.length) };
}
