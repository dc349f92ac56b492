/** What a table shows, as plain data, and its spelling in LaTeX and CSV. */
import { csvBlocks } from '../files/csv.js';
import { withError } from '../results/notation.js';
import type { Why } from './chart.js';
import { withoutSubscripts } from './markup.js';

/** A number that is shown rounded. CSV gets every digit of it. */
export interface Quantity {
  text: string;
  value: number;
  error?: number;
  errorPlus?: number;
  errorMinus?: number;
  /** By default, that of its row. */
  why?: Why;
}

/** A string is text, and never leads anywhere. */
export type Cell = string | Quantity;

export interface Table {
  /** In the report's own words, with subscripts; so are the headings. */
  title: string;
  subject?: string;
  head: string[];
  rows: { cells: Cell[]; why?: Why }[];
  notes?: string[];
  /** The provenance of the numbers in the notes. */
  why?: Why;
}

export const NONE = '–';

export const measured = (value: number, error: number): Cell =>
  Number.isFinite(value) ? { text: withError(value, error), value, error } : NONE;

export const plain = (value: number, text = String(value)): Cell => (Number.isFinite(value) ? { text, value } : NONE);

export const isNumeric = ({ rows }: Table, column: number) =>
  rows.some(({ cells }) => typeof cells[column] === 'object');

/** Every error has a column of its own. */
export function toCsv({ head, rows }: Table): string {
  const columns = head.flatMap((heading, column) => {
    const name = withoutSubscripts(heading);
    const cells = rows.map(({ cells }) => cells[column]);
    const errors = (['error', 'errorPlus', 'errorMinus'] as const).map((key) => ({
      name: `${name} ${key}`,
      values: cells.map((cell) => (typeof cell === 'string' ? undefined : cell[key])),
    }));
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

const pairs = (signs: string, spell: (k: number) => string) => [...signs].map((sign, k) => [sign, spell(k)] as const);
const GREEK =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega ' +
  'Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega';

/** Plain LaTeX, with no package. A bracket or a star at the start of a row would be taken for an option of `\\`. */
const LATEX = new Map<string, string>([
  ...[...'&%$#_{}'].map((sign) => [sign, `\\${sign}`] as const),
  ...[...'[]*'].map((sign) => [sign, `{${sign}}`] as const),
  ...[...'<>|'].map((sign) => [sign, `$${sign}$`] as const),
  ...pairs('αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ', (k) => `$\\${GREEK.split(' ')[k]}$`),
  ...pairs('⁰¹²³⁴⁵⁶⁷⁸⁹', (k) => `$^${k}$`),
  ...pairs('₀₁₂₃₄₅₆₇₈₉₊₋', (k) => `$_${'0123456789+-'[k]}$`),
  ...pairs('−×→±…', (k) => `$${['-', '\\times', '\\to', '\\pm', '\\dots'][k]}$`),
  ...Object.entries({ '\\': '\\textbackslash{}', '^': '\\textasciicircum{}', '~': '\\textasciitilde{}', '–': '--' }),
]);

const latexText = (text: string) => [...text.replace(/\p{Cc}/gu, ' ')].map((sign) => LATEX.get(sign) ?? sign).join('');

const latexCell = (cell: Cell) =>
  typeof cell === 'object' && /^[\d.()+−e-]+$/.test(cell.text)
    ? `$${cell.text.replaceAll('−', '-').replace(/e\+?(-?\d+)$/, ' \\times 10^{$1}')}$`
    : latexText(typeof cell === 'object' ? cell.text : cell);

const latexHeading = (heading: string) =>
  heading
    .split(/_\{(.*?)\}/)
    .map((part, k) => (k % 2 ? `$_\\mathrm{${part}}$` : latexText(part)))
    .join('');

export function toLatex(table: Table): string {
  const line = (cells: string[]) => `${cells.join(' & ')} \\\\`;
  return [
    `\\begin{tabular}{${table.head.map((_, column) => (isNumeric(table, column) ? 'r' : 'l')).join('')}}`,
    '\\hline\\hline',
    line(table.head.map(latexHeading)),
    '\\hline',
    ...table.rows.map(({ cells }) => line(cells.map(latexCell))),
    '\\hline\\hline',
    '\\end{tabular}\n',
  ].join('\n');
}
