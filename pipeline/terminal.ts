/** Text as a terminal shows it. */
import type { Damage } from '../artifacts/damage.js';

/** One line for each row. `numeric` lists the columns to align right. The first row must have every column. */
export function aligned(rows: string[][], numeric: number[] = []): string[] {
  const widths = rows[0]?.map((_, column) => rows.reduce((max, row) => Math.max(max, row[column]?.length ?? 0), 0));
  const pad = (cell: string, column: number) => cell[numeric.includes(column) ? 'padStart' : 'padEnd'](widths[column]);
  return rows.map((row) => row.map(pad).join('  ').trimEnd());
}

export function formatTable(head: string[], rows: (string | number)[][], numeric: number[] = []): string {
  const texts = [head, ...rows].map((row) => row.map(String));
  return aligned(texts, numeric).join('\n');
}

/** Replaces control characters. Text from a store may be anyone's, and must not send commands to the terminal. */
export const printable = (text: string) => text.replace(/[^\P{Cc}\n]/gu, '\ufffd');

/** For messages that are not results. */
export const toStderr = (message: string) => void process.stderr.write(`${message}\n`);

export const damageReporter = (say: (message: string) => void) => (damage: Damage, setAside: boolean) =>
  say(`${damage.message}; it is ${setAside ? 'set aside, and will be made again when it is needed' : 'not used'}`);
