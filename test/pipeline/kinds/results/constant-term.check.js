import test from 'ava';
import { tableOf } from '../../../../dist/stages/support/data/result.js';
import { analyse } from '../../../support/analyse.js';
import { markov, massOf, near, normals, says, unbinned, upTo } from '../../../support/chains.js';
import { table } from '../../../support/correlator-files.js';

const T = 32;
const E = 0.4;
const CONSTANT = 2 * Math.exp((-E * T) / 2);
const cosh = (m, t) => Math.exp(-m * t) + Math.exp(-m * (T - t));
const twoPions = (t) => cosh(E, t) + CONSTANT;

function rowsOf(shape, { seed = 1, noise = 0.01, count = 40 } = {}) {
  const next = normals('constant', seed);
  return upTo(count, () => markov(next, upTo(T), 0.9).map((x, t) => shape(t) * (1 + noise * x)));
}

const lacksTerm = says(/constant: true/);

test('exact data give the energy, the constant and a flat effective mass, whatever the sign of the constant', (t) => {
  for (const [symmetry, wave] of [
    ['even', (time) => cosh(E, time)],
    ['none', (time) => Math.exp(-E * time)],
  ])
    for (const constant of [CONSTANT, -0.1]) {
      const data = unbinned(rowsOf((time) => 3 * wave(time) + constant, { noise: 0, count: 2 }));
      const result = massOf(data, { range: [3, 16], symmetry, constant: true });
      t.like(result.summary, { dof: 11 });
      near(t, result.summary.value, E, 1e-9);
      near(t, result.summary.amplitude, 3, 1e-8);
      near(t, result.summary.constant, constant, 1e-9);
      const masses = tableOf(result, 'effectiveMass');
      t.is(masses.length, symmetry === 'even' ? 15 : 30);
      for (const { value } of masses) near(t, value, E, 1e-7);
    }
});

test('the error of a fit with a constant covers the energy', (t) => {
  const fits = upTo(60, (seed) => massOf(unbinned(rowsOf(twoPions, { seed })), { range: [9, 16], constant: true }));
  const pulls = fits.map(({ summary }) => (summary.value - E) / summary.error);
  near(t, Math.hypot(...pulls) / Math.sqrt(pulls.length), 1, 0.25);
});

test('several states, an average, a simultaneous fit and a scan all take the constant', (t) => {
  const files = {
    'pipi.txt': table(rowsOf((time) => twoPions(time) + cosh(1.1, time))),
    'other.txt': table(rowsOf((time) => 2 * cosh(E, time) - cosh(1.1, time), { seed: 2 })),
  };
  const found = analyse(
    t,
    { pipi: { type: 'import', file: 'pipi.txt' }, other: { type: 'import', file: 'other.txt' } },
    {
      two: { type: 'mass', of: 'pipi', range: [2, 16], states: 2, constant: true },
      auto: { type: 'mass', of: 'pipi', range: 'auto', constant: true },
      joint: {
        type: 'simultaneous',
        constant: true,
        particles: { P: { states: 2 } },
        correlators: [
          { of: 'other', particle: 'P', operators: ['smeared', 'local'], range: [2, 16], constant: false },
          { of: 'pipi', particle: 'P', range: [2, 16] },
        ],
        priors: { constant1: '0(1)' },
      },
      bins: { type: 'bin-scan', of: 'two' },
    },
    files,
  );
  for (const { value, error } of [found.two, found.auto, found.joint, found.bins]) {
    near(t, value, E, 3 * error);
    t.true(error < 0.01);
  }
  for (const { constant, constantError } of [found.two, found.auto]) near(t, constant, CONSTANT, 3 * constantError);
  near(t, found.joint.constant1, CONSTANT, 3 * found.joint.constant1Error);
  t.false('constant0' in found.joint);
  t.true(found.joint.priors.constant1.given);
});

test('a constant is refused where it has no meaning, or too few slices', (t) => {
  const files = { 'odd.txt': table(rowsOf((time) => Math.sinh(E * (T / 2 - time)) + 1e-9)) };
  const refuses = (keys, message) => {
    const results = { m: { type: 'mass', of: 'c', range: [4, 12], constant: true, ...keys } };
    t.throws(() => analyse(t, { c: { type: 'import', file: 'odd.txt' } }, results, files), { message });
  };
  refuses({}, /is odd .* cancels any constant/);
  refuses({ symmetry: 'odd' }, /m\.constant: .* is odd/);
  refuses({ range: [4, 5] }, /at least 3 different time slices/);
  const parabola = unbinned(rowsOf((time) => 1 + Math.abs(T / 2 - time) ** 1.5));
  t.throws(() => massOf(parabola, { constant: true }), { message: /no mass fits/ });
});

test('a missing constant draws a warning, and excited states above a particle with m T > 3.5 do not', (t) => {
  const warns = (shape, options) => lacksTerm(massOf(unbinned(rowsOf(shape, options)), { range: [14, 16] }).summary);
  t.true(warns(twoPions));
  let seed = 0;
  for (const m of [0.11, 0.2, 0.4])
    for (const gap of [0.15, 0.5])
      for (const size of [-0.5, 1, 5])
        for (const noise of [0.005, 0.03])
          t.false(warns((time) => cosh(m, time) + size * cosh(m + gap, time), { noise, seed: seed++ }));
});
