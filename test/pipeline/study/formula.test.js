import test from 'ava';
import { parseFormula } from '../../../dist/pipeline/study/formula.js';
import { differentiate, evaluate, FUNCTIONS } from '../../../dist/stages/support/derived/formula.js';
import { near, normals, upTo } from '../../support/chains.js';

const NAMES = ['x', 'new', 'mπ', 'm-K', 'x.points.0.q2'];
const read = (text) =>
  parseFormula(text, {
    lookUp: ({ name, path }) => ({ variable: NAMES.indexOf(path ? `${name}.${path}` : name) }),
    refuse(start, message) {
      throw new RangeError(`${start + 1}: ${message}`);
    },
  });

test('operators have the ranks of mathematics, and names are not those of JavaScript', (t) => {
  const cases = {
    '-x^2': -9,
    '2^3^2': 512,
    '2^-1 * 4': 2,
    '1 + 2 * x ^ 2': 19,
    '-x**2 + 1': -8,
    '8 / 4 / 2 - 1 - 1': -1,
    '(-x)^2': 9,
    'x--1': 4,
    'x---1+++2': 4,
    '2 * -x ^ 2': -18,
    '1e-1 * .5E+1 + 1.': 1.5,
    "new\u00a0× mπ − 'm-K'": 24,
    'x.points.0.q2 + x.points[0].q2': 26,
    'MAX(x, 1 + 1) / arctan2(0, -1)': 3 / Math.PI,
  };
  for (const [text, value] of Object.entries(cases)) t.is(evaluate(read(text), [3, 5, 7, 11, 13]), value, text);
});

test('the steps, which are in recipes, keep their order', (t) => {
  const x = { variable: 0 };
  const cases = {
    '-1': [1, 'negate'],
    '+x - -+2': [x, 2, 'negate', '-'],
    '-x * 2': [x, 'negate', 2, '*'],
    '-x ** -2 ^ 3 / 4': [x, 2, 3, '^', 'negate', '^', 'negate', 4, '/'],
    '1 + 2 + 3 * 4 * 5': [1, 2, '+', 3, 4, '*', 5, '*', '+'],
    'pow(x, 1 / 2,)': [x, 1, 2, '/', 'pow'],
  };
  for (const [text, steps] of Object.entries(cases)) t.deepEqual(read(text), steps, text);
});

test('a mistake is shown at its column', (t) => {
  const cases = {
    'x +': /^4: it ends/,
    '2 x': /^3: an operator/,
    '2x': /^2: an operator/,
    '2(x)': /^2: an operator/,
    '(x x)': /^4: an operator/,
    'x * / 2': /^5: \/ cannot stand/,
    'x // 2': /^4: \/ cannot stand here; expected a number/,
    'sqrt(x': /^7: a closing bracket/,
    'x)': /^2: this bracket/,
    '1 + sqr(x)': /^5: there is no function "sqr"; did you mean sqrt/,
    'constructor(x)': /^1: there is no function/,
    'sqrt(x, 2)': /^1: sqrt takes one/,
    '1,5 * x': /^2: a comma/,
    'x = 1': /^3: = has no meaning/,
    'x²': /^2: ² has no meaning/,
    '`${x}`': /^1: ` has no meaning/,
    '1e999': /^1: 1e999 is too large/,
    'x + 2e': /^5: 2e is not a number/,
    'max(1,000)': /^7: 000 is not a number/,
    'max(x 2)': /^7: an operator/,
    'max(x)': /^1: max takes two/,
    'max(sqrt(x, 2)': /^15: a closing bracket/,
    "'m-K'2": /^6: an operator/,
    'x.points[0]q2': /^12: an operator/,
    'x ×* 2': /^4: \* cannot stand/,
    [`${'('.repeat(500)}x${')'.repeat(500)}`]: /^101: brackets are nested/,
  };
  for (const [text, message] of Object.entries(cases)) t.throws(() => read(text), { message }, text);
});

test('any text is refused or is a whole formula', (t) => {
  const next = normals('formulas');
  const pieces = ['x', 'x', '2', '.', 'e', '+', '-', '*', '/', '^', '(', ')', ',', ' ', 'sqrt', "'", '$', '[0]', '0'];
  const piece = () => pieces[Math.floor(Math.abs(next()) * 1000) % pieces.length];
  let accepted = 0;
  for (const text of upTo(3000, (k) => upTo(1 + (k % 6), piece).join(''))) {
    try {
      const value = evaluate(read(text), [3]);
      accepted++;
      if (
        /^[-+*/ x2()]+$/.test(text) &&
        !/\*\*|\+\+|--/.test(text) &&
        Number.isFinite(value) &&
        !/x[x2]|sqrt/.test(text)
      )
        t.is(value, new Function('x', `return ${text}`)(3), text);
    } catch (error) {
      if (!(error instanceof RangeError && /^\d+: /.test(error.message))) t.fail(`${text}: ${error.stack}`);
    }
  }
  t.true(accepted > 100);
});

test('every derivative is that of differences', (t) => {
  for (const name of [...Object.keys(FUNCTIONS), '+', '-', '*', '/', '^']) {
    const at = [name === 'acosh' ? 1.7 : 0.7, 1.3].slice(0, FUNCTIONS[name]?.length ?? 2);
    const steps = [...at.map((_, variable) => ({ variable })), name];
    differentiate(steps, at).gradient.forEach((slope, k) => {
      const [above, below] = [1e-6, -1e-6].map((step) => evaluate(steps, at.with(k, at[k] + step)));
      near(t, slope, (above - below) / 2e-6, 1e-8);
    });
  }
  t.deepEqual(differentiate(read('x^2'), [-2]), { value: 4, gradient: Float64Array.of(-4) });
});
