import test from 'ava';
import { factorsFor } from '../../../../dist/stages/results/matching/factors.js';
import { near } from '../../../support/chains.js';
import { constant, expression, firstSlice, imported, summaries, tagged } from '../../../support/derived.js';
import { plan, refusal } from '../../../support/study.js';

const matching = (more) => ({
  type: 'matching',
  scheme: 'gamma',
  from: 2,
  to: 2,
  flavours: 3,
  alphaS: { value: 0.3, at: 2 },
  ...more,
});
const factors = (scheme, flavours, more) =>
  factorsFor(scheme, flavours, { from: 2, to: 2, alphaS: 0.3, at: 2, ...more });

test('the running and the conversion agree with an independent calculation', (t) => {
  // Flavours, α_s(2 GeV), α_s(3 GeV), m(3) / m(2), B̂_K / B_K(2), and the factor of Z_m in each scheme.
  for (const [flavours, alphaS, ...expected] of [
    [0, 0.2, 0.171445, 0.93819, 1.38268, 0.954566, 0.984],
    [3, 0.3, 0.248069, 0.902947, 1.365878, 0.931929, 0.978567],
    [4, 0.3, 0.252427, 0.904503, 1.392135, 0.935441, 0.980854],
  ]) {
    const here = factors('gamma', flavours, { alphaS });
    const higher = factors('gamma', flavours, { alphaS, to: 3 });
    const qslash = factors('qslash', flavours, { alphaS });
    const found = [higher.alphaSTo, higher.Zm / here.Zm, here.invariantBK / here.ZBK, here.Zm, qslash.Zm];
    found.forEach((value, k) => near(t, value, expected[k], 1e-6));
  }
});

test('Z_m Z_T does not contain Z_q, so its factor is the same in both schemes through two loops', (t) => {
  const h = 1e-4;
  for (const flavours of [0, 4]) {
    const [a, b] = ['gamma', 'qslash'].map((scheme) => factors(scheme, flavours, { alphaS: 4 * Math.PI * h }));
    near(t, a.Zm * a.ZT, b.Zm * b.ZT, 0.01 * h * h);
  }
});

test('at weak coupling, each operator runs as the power of α_s that its one-loop anomalous dimension gives', (t) => {
  const [here, far] = [2, 200].map((to) => factors('qslash', 3, { alphaS: 1e-3, to }));
  const exponent = (name) => Math.log(far[name] / here[name]) / Math.log(far.alphaSTo / here.alphaSTo);
  for (const [name, gamma] of Object.entries({ Zm: 4, ZS: -4, ZT: 4 / 3, ZBK: 2 }))
    near(t, exponent(name), gamma / 9, 1e-3);
});

test('the factors do not depend on where the coupling is given, and B̂_K not on the final scale', (t) => {
  const direct = factors('gamma', 3, { from: 2.5, to: 3 });
  const alphaS = factors('gamma', 3, { to: 80 }).alphaSTo;
  const roundabout = factors('gamma', 3, { from: 2.5, to: 3, alphaS, at: 80 });
  for (const name of Object.keys(direct)) near(t, roundabout[name], direct[name], 1e-8);
  const unrun = factors('gamma', 3, { from: 2.5, to: 2.5 });
  t.like(direct, { invariantBK: unrun.invariantBK, Z11: unrun.Z11, Z54: unrun.Z54, Z12: 0, Z34: 0 });
  near(t, unrun.ZBK, unrun.Z11, 1e-15);
  near(t, unrun.Z32, (0.806853 * unrun.alphaSFrom) / (4 * Math.PI), 1e-15);
});

test('the errors of the coupling and of the scale carry over, with their correlations', (t) => {
  const results = {
    alpha: constant(0.3, 0.01),
    scale: firstSlice('c'),
    exact: matching(),
    M: matching({ alphaS: { value: 'alpha', at: 2 } }),
    sampled: matching({ from: '2 * scale' }),
    cancelled: expression('M.ZBK - (8 * log(2) - 16 / 3) * alpha / (4 * pi)'),
    alsoCancelled: expression('sampled.from - 2 * scale'),
  };
  const rows = Array.from({ length: 20 }, (_, k) => [1.2 + 0.1 * Math.sin(k * k), 1]);
  const found = summaries(t, { measurements: { c: imported('c.txt') }, results }, { 'c.txt': tagged(rows) });
  t.like(found.exact, { error: 0, ZmError: 0, warnings: [], orders: { Zm: { conversion: 2, running: 4 } } });
  t.is(found.M.value, found.M.ZBK);
  near(t, found.M.error, (0.211844 * 0.01) / (4 * Math.PI), 1e-9);
  near(t, found.cancelled.error, 0, 1e-10);
  near(t, found.alsoCancelled.error, 0, 1e-12);
  const [low, high] = [-1, 1].map((sign) =>
    factors('gamma', 3, { from: found.sampled.from + sign * found.sampled.fromError }),
  );
  near(t, found.sampled.ZmError / ((high.Zm - low.Zm) / 2), 1, 0.01);
});

test('the other scheme as a variant gives a systematic error', (t) => {
  const { final } = summaries(t, {
    vars: { scheme: 'gamma' },
    variants: { qslash: { scheme: 'qslash' } },
    results: { M: matching({ scheme: '$scheme' }), final: { type: 'systematic', of: 'M', variants: ['qslash'] } },
  });
  near(t, final.systematic, ((2 / 3) * 0.3) / (4 * Math.PI), 1e-12);
});

test('numbers that have no meaning are refused at their keys', (t) => {
  const refuses = (more, message) =>
    t.regex(refusal(t, { results: { mu: constant(2000, 10, { unit: 'MeV' }), M: matching(more) } }), message);
  refuses({ from: 0 }, /M\.from: a scale must be above zero/);
  refuses({ to: 2000 }, /M\.to: scales are in GeV.*divide by 1000/);
  refuses({ from: 'mu' }, /M\.from: scales are in GeV, and mu is in MeV/);
  refuses({ to: 0.3 }, /M\.to: α_s is above 1 at 0.3 GeV/);
  refuses({ alphaS: { value: 3.8, at: 2 } }, /M\.alphaS\.value: α_s = g²\/4π must lie between 0 and 1/);
  refuses({ alphaS: { value: '0.202(6)', at: 2 } }, /M\.alphaS\.value: .*type: constant, value: 0.202\(6\)/);
  refuses({ alphaS: 0.3 }, /M\.alphaS: expected the coupling and its scale/);
  refuses({ from: 'nu' }, /M\.from: .*no result "nu"/);
});

test('a scale that is known only from results fails if it has no meaning, and doubtful inputs draw warnings', (t) => {
  const run = (more) => summaries(t, { results: { mu: constant(2, 0.01), M: matching(more) } }).M;
  t.throws(() => run({ from: '1000 * mu' }), { name: 'Failure', message: /^from: scales are in GeV/ });
  t.throws(() => run({ from: 'mu / 10' }), { name: 'Failure', message: /^from: α_s is above 1 at 0.2 GeV/ });
  t.regex(run({ from: 0.9 }).warnings.join(), /α_s is 0\.\d\d at 0.9 GeV.*raise "from"/);
  const atZ = { value: 0.118, at: 91.1876 };
  t.regex(run({ alphaS: atZ }).warnings.join(), /five flavours/);
  t.deepEqual(run({ alphaS: atZ, flavours: 5 }).warnings, []);
});

test('a factor of one scheme with the matching of the other is refused, also through a further formula', (t) => {
  const study = (formula) => ({
    ensemble: { unit: { lattice: [4, 4, 4, 4], count: 2 } },
    action: { ls: 4, m5: 1.8 },
    quarks: { l: { mass: 0.1 } },
    measurements: {
      npr: {
        type: 'vertices',
        quark: 'l',
        momenta: [
          [1, 1, 0, 0],
          [0, 1, 1, 0],
        ],
      },
    },
    results: {
      Z: { type: 'renormalisation', of: 'npr', scheme: 'gamma', axialRenormalisation: 1 },
      twice: expression('2 * Z.Zm'),
      same: matching({ from: 'Z.aMu' }),
      other: matching({ from: 'Z.aMu', scheme: 'qslash' }),
      final: expression(formula),
    },
  });
  for (const formula of ['other * Z', 'other.Zm * twice'])
    t.regex(refusal(t, study(formula)), /results\.final: .*gamma scheme with a matching from the qslash scheme/);
  for (const formula of ['same * Z', 'other / same', 'other.alphaSTo * Z', 'other * Z.aMu'])
    t.notThrows(() => plan(t, study(formula)));
});
