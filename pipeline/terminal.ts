/** Text as a terminal shows it. */

/** A line for each row. Columns whose places are in `numeric` are set to the right. Later rows may be short. */
export function aligned(rows: string[][], numeric: number[] = []): string[] {
  const widths = rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column]?.length ?? 0), 0));
  const pad = (cell: string, column: number) => cell[numeric.includes(column) ? 'padStart' : 'padEnd'](widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function formatTable(head: string[], rows: (string | number)[][], numeric: number[] = []): string {
  const texts = [head, ...rows].map((row) => row.map(String));
  return aligned(texts, numeric).join('\n');
}

/** Text from a store may be anyone's, and must not steer the terminal. */
export const printable = (text: string) => text.replace(/[^\P{Cc}\n]/gu, '\ufffd');
