import test from 'ava';
import { latexLabel } from '../../../dist/pipeline/report/latex.js';
import { markup, withScripts } from '../../../dist/pipeline/report/markup.js';
import { normals, upTo } from '../../support/chains.js';
import { all, parsed } from '../../support/page.js';

const html = (label) => markup`${withScripts(label)}`.text;

test('labels and units have subscripts and whole powers', (t) => {
  const expected = {
    'GeV^3/2': ['GeV<sup>3/2</sup>', 'GeV$^{3/2}$'],
    'GeV^1.5': ['GeV<sup>1.5</sup>', 'GeV$^{1.5}$'],
    'fm^(-1/2)': ['fm<sup>−1/2</sup>', 'fm$^{-1/2}$'],
    'fm^{−3}': ['fm<sup>−3</sup>', 'fm$^{-3}$'],
    'GeV^2/c^2': ['GeV<sup>2</sup>/c<sup>2</sup>', 'GeV$^{2}$/c$^{2}$'],
    'g^2/4π': ['g<sup>2</sup>/4π', 'g$^{2}$/4$\\pi$'],
    'f_K/f_π': ['f<sub>K</sub>/f<sub>π</sub>', 'f$_{\\mathrm{K}}$/f$_{\\pi}$'],
    'am_π^2': ['am<sub>π</sub><sup>2</sup>', 'am$_{\\pi}^{2}$'],
    'f_+(0)': ['f<sub>+</sub>(0)', 'f$_{+}$(0)'],
    'first_run ^_^': ['first_run ^_^', 'first\\_run \\textasciicircum{}\\_\\textasciicircum{}'],
    'x_{%<}': ['x<sub>%&#60;</sub>', 'x$_{\\mbox{\\scriptsize{}\\%}<}$'],
  };
  for (const [label, both] of Object.entries(expected)) t.deepEqual([html(label), latexLabel(label)], both);
});

test('no label becomes a tag or a command', (t) => {
  const next = normals('labels');
  const pieces = [...'xπ2_^{}()$%#&\\/-', '_{', '^{', 'a_', 'b^', '<img>', '\\input'];
  const piece = () => pieces[Math.floor(1e6 * Math.abs(next())) % pieces.length];
  for (const label of upTo(500, () => upTo(10, piece).join(''))) {
    t.deepEqual(all(parsed(`<p>${html(label)}</p>`), 'p :not(sub, sup)'), [], label);
    const bare = latexLabel(label).replace(/\\(text[a-z]+|mathrm|mbox|scriptsize|pi|[&%$#_{}])/g, '');
    t.notRegex(bare, /[\\%#&]/, label);
    t.is(bare.split('{').length, bare.split('}').length, label);
    t.notRegex(bare.replace(/\$[^$]*\$/g, ''), /[$_^]/, label);
  }
});
