import test from 'ava';
import { analyse } from '../../../support/analyse.js';
import { near, upTo } from '../../../support/chains.js';

const T = 16;
const m = 0.4;
const A = 3;
const MRES = 0.002;
const ZA = 0.75;
const QUARKS = 0.1;
const cosh = (t, sign = 1) => A * (Math.exp(-m * t) + sign * Math.exp(-m * (T - t)));
/** By the Ward identity, and the mean that Z_A(t) takes between links and sites. */
const conserved = (QUARKS + 2 * MRES) / (2 * Math.sinh(m / 2));
const local = (conserved * (Math.cosh(m / 2) + 1 / Math.cosh(m / 2))) / (2 * ZA);

const tagged = (curves) =>
  Object.entries(curves)
    .flatMap(([tag, curve]) =>
      [0.99, 1.02, 0.99].map((size) => `${tag} ${upTo(T, (t) => size * curve(t)).join(' ')}\n`),
    )
    .join('');
const files = {
  'wall.txt': tagged({ PP: (t) => 512 * cosh(t), AP: (t) => 512 * local * cosh(t, -1), minus: (t) => -cosh(t) }),
  'j5q.txt': tagged({ PJ5q: (t) => MRES * cosh(t) }),
};
const facts = { quarkMasses: [0.04, 0.06], sourceVolume: 512 };
const correlators = { pseudoscalar: 'PP', midpoint: 'j5q', axial: { channel: 'AP', factor: -1 } };

function resultOf(t, type, keys, given = facts) {
  const measurements = {
    c: { type: 'import', file: 'wall.txt', ...given },
    j5q: { type: 'import', file: 'j5q.txt', sourceVolume: 1 },
  };
  return analyse(t, measurements, { r: { type, of: 'c', range: [3, 7], correlators, ...keys } }, files).r;
}

test('correlators of other names, signs and normalisations give m_res, Z_A and f', (t) => {
  near(t, resultOf(t, 'residual-mass').value, MRES, 1e-12);
  near(t, resultOf(t, 'axial-renormalisation').value, ZA, 1e-10);
  near(t, resultOf(t, 'decay-constant').value, ((QUARKS + 2 * MRES) * Math.sqrt(2 * m * A)) / m / m, 1e-9);
  const axial = ZA * local * Math.sqrt((2 * A) / m);
  near(t, resultOf(t, 'decay-constant', { current: 'axial' }).value, axial, 1e-9);
  near(t, resultOf(t, 'decay-constant', { axialRenormalisation: ZA }, { sourceVolume: 512 }).value, axial, 1e-9);
});

test('a fact that is missing, or a sign that is wrong, is named', (t) => {
  const refuses = (message, ...given) => t.throws(() => resultOf(t, ...given), { message });
  refuses(/quarkMasses/, 'axial-renormalisation', {}, {});
  refuses(/sourceVolume/, 'decay-constant', {}, { quarkMasses: [0.04, 0.06] });
  refuses(/gauge-fixed wall, which needs a second import/, 'decay-constant', { spatialVolume: 512 });
  refuses(/correlators: \{ midpoint: … \}/, 'residual-mass', { correlators: { pseudoscalar: 'PP' } });
  refuses(/Z_A is negative/, 'axial-renormalisation', { correlators: { ...correlators, axial: 'AP' } });
  refuses(/is negative/, 'decay-constant', { correlators: { pseudoscalar: 'minus' }, residualMass: 0 });
});
