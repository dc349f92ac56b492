/** Tables, numbers and users' text in LaTeX. */
import { isNumeric, type Cell, type Table } from './table.js';
import { spansOf } from './typeset.js';

const pairs = (signs: string, spell: (k: number) => string) => [...signs].map((sign, k) => [sign, spell(k)] as const);
const GREEK =
  'alpha beta gamma delta epsilon zeta eta theta iota kappa lambda mu nu xi pi rho sigma tau upsilon phi chi psi omega ' +
  'Gamma Delta Theta Lambda Xi Pi Sigma Phi Psi Omega';

const SYMBOLS = String.raw`\surd \approx \le \ge \cdot ' \mu ^- ^\circ \langle \rangle \infty`;

/** Plain LaTeX, with no package. A bracket or a star at the start of a row would be taken for an option of `\\`. */
const LATEX = new Map<string, string>([
  ...[...'&%$#_{}'].map((sign) => [sign, `\\${sign}`] as const),
  ...[...'[]*`'].map((sign) => [sign, `{${sign}}`] as const),
  ...[...'<>|'].map((sign) => [sign, `$${sign}$`] as const),
  ...pairs('αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΞΠΣΦΨΩ', (k) => `$\\${GREEK.split(' ')[k]}$`),
  ...pairs('⁰¹²³⁴⁵⁶⁷⁸⁹', (k) => `$^${k}$`),
  ...pairs('₀₁₂₃₄₅₆₇₈₉₊₋', (k) => `$_${'0123456789+-'[k]}$`),
  ...pairs('−×→±…', (k) => `$${['-', '\\times', '\\to', '\\pm', '\\dots'][k]}$`),
  ...pairs('√≈≤≥·′µ⁻°⟨⟩∞', (k) => `$${SYMBOLS.split(' ')[k]}$`),
  ...Object.entries({
    '\\': '\\textbackslash{}',
    '^': '\\textasciicircum{}',
    '~': '\\textasciitilde{}',
    '–': '--',
    '—': '---',
    '’': "'",
  }),
]);

/** What pdfLaTeX sets as it stands, with its default fonts. */
const SAFE = /[ -~À-ÏÑ-ÖØ-Ýß-ïñ-öø-ýÿČčĆćĚěŁłŃńŇňŐőŒœŘřŚśŠšŮůŰűŹźŻżŽž]/;

/** Any other sign would stop pdfLaTeX, so there it is shown by its number. XeLaTeX and LuaLaTeX get the sign itself. */
function latexSign(sign: string): string {
  const number = Number(sign.codePointAt(0)).toString(16).toUpperCase().padStart(4, '0');
  return LATEX.get(sign) ?? (SAFE.test(sign) ? sign : `\\ifdefined\\Umathchar{}${sign}\\else{[}U+${number}{]}\\fi{}`);
}

export const latexText = (text: string) =>
  [
    ...text
      .normalize('NFC')
      .replace(/\p{Cf}/gu, '')
      .replace(/[\p{Cc}\s]/gu, ' '),
  ]
    .map((sign, k, all) => (sign === '-' && all[k + 1] === '-' ? '-{}' : latexSign(sign)))
    .join('');

/** Within mathematics. Letters stay upright, as they are on the line. */
function latexScript(text: string): string {
  const parts = text.match(/[A-Za-z]+|./gsu) ?? [];
  const spelled = parts.map((part) => {
    if (/^[\d.,/+*()=]$/.test(part)) return part;
    if (/^[A-Za-z]/.test(part)) return `\\mathrm{${part}}`;
    const asText = latexText(part);
    return /^\$([^$^_']+)\$$/.exec(asText)?.[1] ?? `\\mbox{\\scriptsize{}${asText}}`;
  });
  return spelled.join('');
}

/** A label, a unit or a heading. */
export function latexLabel(label: string): string {
  const spans = spansOf(label);
  const pieces = spans.map(({ text, script }) =>
    script ? `$${script === 'sub' ? '_' : '^'}{${latexScript(text)}}$` : latexText(text),
  );
  // A subscript and a power of one symbol stand one above the other.
  for (let k = 1; k < spans.length; k++) {
    const isPair = spans[k - 1].script && spans[k].script && spans[k - 1].script !== spans[k].script;
    if (!isPair) continue;
    pieces[k - 1] = pieces[k - 1].slice(0, -1);
    pieces[k] = pieces[k].slice(1);
    k++;
  }
  return pieces.join('');
}

export function latexCell(cell: Cell, isLabel = false): string {
  if (typeof cell === 'string') return isLabel ? latexLabel(cell) : latexText(cell);
  const number = /^[\d.()+−e-]+$/.test(cell.text)
    ? `$${cell.text.replaceAll('−', '-').replace(/e\+?(-?\d+)$/, ' \\times 10^{$1}')}$`
    : latexText(cell.text);
  return cell.unit ? `${number}~${latexLabel(cell.unit)}` : number;
}

export function toLatex(table: Table): string {
  const line = (cells: string[]) => `${cells.join(' & ')} \\\\`;
  return [
    `\\begin{tabular}{${table.head.map((_, column) => (isNumeric(table, column) ? 'r' : 'l')).join('')}}`,
    '\\hline\\hline',
    line(table.head.map(latexLabel)),
    '\\hline',
    ...table.rows.map(({ cells }) =>
      line(cells.map((cell, column) => latexCell(cell, table.labelColumns?.includes(column)))),
    ),
    '\\hline\\hline',
    '\\end{tabular}\n',
  ].join('\n');
}
