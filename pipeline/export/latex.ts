/** The tables of the report and a macro for each result, so that a paper's numbers come straight from the store. */
import { join } from 'node:path';
import { Refusal } from '../../schemas/errors.js';
import { allTables, gatherContents, type Contents } from '../report/contents.js';
import { latexCell, latexLabel, latexText, toLatex } from '../report/latex.js';
import type { Table } from '../report/table.js';
import { valueCell } from '../report/tables/fits.js';
import { requireComplete } from '../run/outcome/outputs.js';
import { outputFolder } from './destination.js';
import { printPaths, type Exporter } from './exporter.js';
import { tableFileNames } from './file-names.js';

const DIGITS = ['Zero', 'One', 'Two', 'Three', 'Four', 'Five', 'Six', 'Seven', 'Eight', 'Nine'];

const capitalised = (word: string) => word.charAt(0).toUpperCase() + word.slice(1);

/** TeX's names have ASCII letters only. Any other sign is spelled out, so that no result's macro depends on another's name. */
function macroName(name: string): string {
  const spelled = [...name].map((sign) => {
    if (/[A-Za-z]/.test(sign)) return sign;
    const word = { _: 'Sub', '-': 'Dash', '.': 'Dot', ' ': 'Space' }[sign] ?? DIGITS['0123456789'.indexOf(sign)];
    const greek = /^\$\\([A-Za-z]+)\$$/.exec(latexText(sign))?.[1];
    const code = () =>
      Number(sign.codePointAt(0))
        .toString(26)
        .replace(/./g, (digit) => String.fromCharCode(97 + parseInt(digit, 26)));
    return word ?? (greek ? capitalised(greek) : `U${code()}`);
  });
  return `result${spelled.join('')}`;
}

function macros({ own, others }: Contents['findings']): string[] {
  const findings = [...own, ...others];
  const names = findings.map(({ name }) => macroName(name));
  return findings.flatMap((finding, k) => {
    const first = names.indexOf(names[k]);
    // Another study's result gives way, since this study cannot rename it.
    if (first < k && k >= own.length) return [];
    if (first < k)
      throw new Refusal(
        `the results ${findings[first].name} and ${finding.name} would both be \\${names[k]}; rename one`,
      );
    // A box reads the same within a formula and outside.
    return `\\newcommand{\\${names[k]}}{\\mbox{${latexCell(valueCell(finding))}}}\n`;
  });
}

const titled = (table: Table) => [
  `\\par\\bigskip\\noindent\\textbf{${latexLabel(table.title)}} ${latexText(table.subject ?? '')}\\par\\nopagebreak\\smallskip\\noindent\n`,
  toLatex(table),
  ...(table.notes ?? []).map((note) => `\\par\\smallskip\\noindent{\\small{}${latexText(note)}}\n`),
  '\n',
];

export const write: Exporter = async (session, { out }) => {
  requireComplete(session);
  const contents = await gatherContents(session);
  const tables = allTables(contents);
  const defined = macros(contents.findings);
  const all = tables.flatMap(titled);
  if (out && /\.tex$/i.test(out))
    return { files: [{ path: out, content: () => [...defined, '\n', ...all] }], fixedNames: true, finish: printPaths };
  const folder = outputFolder(session.study, 'latex', out);
  const files = [
    { path: join(folder, 'macros.tex'), content: () => defined },
    { path: join(folder, 'tables.tex'), content: () => all },
    ...tableFileNames(tables).map((name, k) => ({
      path: join(folder, `${name}.tex`),
      content: () => [toLatex(tables[k])],
    })),
  ];
  return { files, finish: printPaths };
};
