/** Finds the subscripts and powers in a label, a unit or a heading. All of it stays text, whatever signs it has. */

export interface Span {
  text: string;
  /** Absent on the line itself. */
  script?: 'sub' | 'sup';
}

const BRACED = String.raw`\{[^{}]+\}`;
/** What a script may follow. */
const BASE = String.raw`(?<=[\p{L}\p{M}\p{N})\]}⟩'′*+−-])`;
/** Only a symbol of one or two letters takes a subscript without braces, so that `first_run` is left alone. */
const SYMBOL = String.raw`(?<=(?<![\p{L}\d_])\d*(?:\p{L}\p{M}*){1,2}|\^\d)`;
const INDEX = String.raw`[\p{L}\d]+(?![\p{L}\d_])|[+−-]`;
/** The whole of 3/2 in GeV^3/2 is the power, but only the 2 in g^2/4π. */
const NUMBER = String.raw`[+−-]?(?:\d+/\d+(?![\p{L}\d^.])|\d*\.\d+|\d+)`;
const POWER = String.raw`${BRACED}|\(${NUMBER}\)|${NUMBER}|[+−-]?\p{L}+|[*+−-]`;
const SCRIPT = new RegExp(String.raw`(${BASE}_${BRACED}|${SYMBOL}_(?:${INDEX})|${BASE}\^(?:${POWER}))`, 'u');

function scriptFrom(typed: string): Span {
  const text = typed.slice(1).replace(/^[{(](.*).$/s, '$1');
  return { text: text.replaceAll('-', '−'), script: typed.startsWith('_') ? 'sub' : 'sup' };
}

/** `f_K`, `m_{u,d}`, `GeV^2` and `fm^-3/2` each have two spans. */
export const spansOf = (label: string): Span[] =>
  label
    .split(SCRIPT)
    .map((part, k) => (k % 2 ? scriptFrom(part) : { text: part }))
    .filter(({ text }) => text !== '');

/** For plain text, where `N_{src}` reads better as `N_src`. */
export const withoutBraces = (label: string) => label.replace(/(?<=\p{L})_\{([\p{L}\d+]+)\}/gu, '_$1');
