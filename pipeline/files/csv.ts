/** CSV as RFC 4180 has it, with every number to its last digit. */

export type Cell = string | number | boolean | null | undefined;

/** A spreadsheet runs text that starts like a formula, even in quotes. An apostrophe in front keeps it text. */
function formatCell(cell: Cell): string {
  if (typeof cell !== 'string') return Number.isNaN(cell) ? '' : String(cell ?? '');
  const text = cell.replace(/^(?=\s*[=+\-@]|[\t\r])/, "'").replace(/([;\t])(?=[=+\-@])/g, "$1'");
  return /[",;\s]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

export function* csvBlocks(header: string[], rows: Iterable<Cell[]>): Generator<string> {
  const line = (row: Cell[]) => `${row.map(formatCell).join(',')}\n`;
  let block = line(header);
  for (const row of rows) {
    block += line(row);
    if (block.length < 2 ** 16) continue;
    yield block;
    block = '';
  }
  yield block;
}
