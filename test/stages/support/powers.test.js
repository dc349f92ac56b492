import test from 'ava';
import { createHash } from 'node:crypto';
import { integerPower, power } from '../../../dist/stages/support/powers.js';
import { noise } from '../../support/solver.js';

const xs = noise(20_000, 'powers').map((x) => 8 * x);
const fingerprint = (f) =>
  createHash('sha256')
    .update(xs.map((x, n) => f(x, xs.at(n - 1)) || 0))
    .digest('hex')
    .slice(0, 8);

test('powers agree with those of Math, within rounding', (t) => {
  const miss = (x, y) => Math.abs(power(x, y) / Math.pow(x, y) - 1);
  t.true(xs.every((x, n) => miss(Math.abs(x), xs.at(n - 1)) < 2e-14 && miss(x, (n % 19) - 9) < 2e-15));
  t.deepEqual([integerPower(2, 1023), integerPower(2, -52), integerPower(10, 22)], [2 ** 1023, Number.EPSILON, 1e22]);
  t.deepEqual([power(0, 0), power(0, 0.5), power(-2, 3), power(-2, 0.5)], [1, 0, -8, NaN]);
});

// The language leaves their rounding open. A Node.js that fails this would give other digests.
test('the functions of Math that stages may use have the bits of Node 20', (t) => {
  const names = 'sin cos tan asin acos atan atan2 sinh cosh tanh asinh acosh atanh exp expm1 log log1p log2 log10 cbrt';
  const found = [...names.split(' '), 'hypot'].map((name) => [name, fingerprint(Math[name])]);
  t.deepEqual(
    { ...Object.fromEntries(found), power: fingerprint(power) },
    {
      sin: '1a9c94cc',
      cos: '1e27a979',
      tan: '1ddeb7af',
      asin: '60b67655',
      acos: 'c43193a9',
      atan: '8cc74d39',
      atan2: 'f29840b9',
      sinh: '0d02f7c1',
      cosh: '975705dc',
      tanh: '71fcae58',
      asinh: 'b3cfcafb',
      acosh: 'fa3680c4',
      atanh: 'e7841c09',
      exp: '5fb399a7',
      expm1: '77c42b2e',
      log: '81348d1f',
      log1p: '523aca78',
      log2: '86373368',
      log10: '7561500e',
      cbrt: 'd3c48e20',
      hypot: 'a2355ef4',
      power: '5fcbb363',
    },
  );
});
