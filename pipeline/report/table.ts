/** What a table shows, as plain data, and its spelling in CSV. */
import { csvBlocks } from '../files/csv.js';
import { exactly, withError } from '../results/notation.js';
import type { Why } from './chart.js';
import { withoutBraces } from './typeset.js';

/** A number that is shown rounded. CSV gets every digit of it. */
export interface Quantity {
  text: string;
  value: number;
  error?: number;
  errorPlus?: number;
  errorMinus?: number;
  /** The two parts of `error`, for a result with variants. */
  statistical?: number;
  systematic?: number;
  /** What a χ² is expected to be. */
  expected?: number;
  /** Shown after `text`. */
  unit?: string;
  /** By default, that of its row. */
  why?: Why;
}

/** A string is text, and never leads anywhere. */
export type Cell = string | Quantity;

export interface Table {
  /** For one of the study's own: its key there, which names its files. */
  name?: string;
  /** It is typeset as a label, and so are the headings. */
  title: string;
  subject?: string;
  head: string[];
  /** The columns whose text is typeset as labels are. All other text is shown as it stands. */
  labelColumns?: number[];
  rows: { cells: Cell[]; why?: Why }[];
  notes?: string[];
  /** The provenance of the numbers in the notes. */
  why?: Why;
}

export const NONE = '–';

export const measured = (value: number, error: number, unit?: string): Cell =>
  Number.isFinite(value) ? { text: error === 0 ? exactly(value) : withError(value, error), value, error, unit } : NONE;

export const asymmetric = (value: number, error: number, errorPlus: number, errorMinus: number): Cell => ({
  text: withError(value, { plus: errorPlus, minus: errorMinus }),
  value,
  error,
  errorPlus,
  errorMinus,
});

export const plain = (value: number, text = String(value)): Cell => (Number.isFinite(value) ? { text, value } : NONE);

export const isNumeric = ({ rows }: Table, column: number) =>
  rows.some(({ cells }) => typeof cells[column] === 'object');

/** Every error has a column of its own, and so have units. */
export function toCsv({ head, rows }: Table): string {
  const columns = head.flatMap((heading, column) => {
    const name = withoutBraces(heading);
    const cells = rows.map(({ cells }) => cells[column]);
    const errors = (['error', 'errorPlus', 'errorMinus', 'statistical', 'systematic', 'expected', 'unit'] as const).map(
      (key) => ({
        name: `${name} ${key}`,
        values: cells.map((cell) => (typeof cell === 'string' ? undefined : cell[key])),
      }),
    );
    const values = cells.map((cell) => (typeof cell === 'object' ? cell.value : cell === NONE ? undefined : cell));
    return [{ name, values }, ...errors.filter(({ values }) => values.some((value) => value !== undefined))];
  });
  const names = columns.map(({ name }) => name);
  return [
    ...csvBlocks(
      names,
      rows.map((_, row) => columns.map(({ values }) => values[row])),
    ),
  ].join('');
}
