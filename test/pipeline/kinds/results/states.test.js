import test from 'ava';
import { samplesOf, tableOf } from '../../../../dist/stages/support/data/result.js';
import { ObservableReader } from '../../../../dist/stages/support/observable/artifact.js';
import { jackknifeFluctuations, norm } from '../../../../dist/stages/support/statistics/resampling.js';
import { near, says, upTo } from '../../../support/chains.js';
import { HEAVY, importing, LIGHT, planned, resultsOf, T, threePoint, twoPoint } from '../../../support/staggered.js';

/** Within four errors, which are small enough for that to mean something. */
function finds(t, fields, key, truth, precision = 0.02) {
  const error = fields[key === 'value' ? 'error' : `${key}Error`];
  near(t, fields[key], truth, 4 * error);
  t.true(error < precision * Math.abs(truth), `${key} has an error of ${error}`);
}

// prettier-ignore
const V = [[0.7, 0.3], [-0.2, 0.1]];
const W = [
  [1.1, 0.4],
  [0.4, -0.5],
];
const transposed = V.map((row, j) => row.map((_, k) => V[k][j]));
const curves = {
  ll: twoPoint(LIGHT),
  sl: twoPoint(LIGHT, 'smeared'),
  heavy: twoPoint(HEAVY),
  there: threePoint(LIGHT, HEAVY, V, 9),
  back: threePoint(HEAVY, LIGHT, transposed, 10),
  // At one separation alone, the ground state and the oscillating one are both constant in t.
  near: threePoint(HEAVY, HEAVY, W, 5),
  charge: threePoint(HEAVY, HEAVY, W, 10),
};
const joint = {
  type: 'simultaneous',
  particles: { K: { states: 2 }, D: { oscillating: 1 } },
  correlators: [
    { of: 'll', particle: 'K', range: [1, 12] },
    { of: 'sl', particle: 'K', operators: ['smeared', 'local'], range: [1, 12] },
    { of: 'heavy', particle: 'D', range: [1, 12] },
    { of: 'there', particle: ['K', 'D'], separation: 9, current: 'V', range: [1, 8] },
    { of: 'back', particle: ['D', 'K'], separation: 10, current: 'V', range: [1, 9] },
    { of: 'near', particle: ['D', 'D'], separation: 5, current: 'W', range: [1, 4] },
    { of: 'charge', particle: 'D', separation: 10, current: 'W', range: [1, 9] },
  ],
};
const mass = (of, keys) => ({ type: 'mass', of, range: [1, 12], states: 2, ...keys });

test('a simultaneous fit finds every state, sign and matrix element, from more slices than bins', (t) => {
  const { fit } = resultsOf(t, importing(curves, { fit: { ...joint, correlated: true, svdCut: 0.02 } }));
  const { particles, currents, elements } = fit.summary;
  finds(t, fit.summary, 'value', 0.4);
  finds(t, particles.K, 'E1', 1);
  finds(t, particles.D, 'Eo0', 1.1);
  finds(t, particles.K.amplitudes.smeared, 'a0', -0.9);
  finds(t, currents, 'V', 0.7);
  finds(t, currents, 'W', 1.1);
  finds(t, elements.V, 'n0o0', 0.3);
  finds(t, elements.V, 'n1n0', -0.2);
  t.deepEqual(
    Object.keys(elements.W).filter((key) => !key.endsWith('Error')),
    ['n0n0', 'n0o0', 'o0o0'],
  );
  const { shifts } = new ObservableReader([{}]).read(fit, [0]).get('currents.V');
  t.deepEqual(
    Array.from(shifts.keys(), ({ cause }) => cause),
    ['priors', 'svdCut'],
  );
  near(
    t,
    Math.hypot(norm(jackknifeFluctuations(samplesOf(fit)['currents.V'])), ...Array.from(shifts.values(), norm)),
    currents.VError,
    1e-12,
  );
});

test('a mass finds an excited state of either sign, and one state is the plain fit', (t) => {
  const one = { type: 'simultaneous', particles: { K: {} }, correlators: { of: 'll', particle: 'K', range: [10, 12] } };
  const results = { sl: mass('sl'), plain: mass('ll', { states: 1, range: [10, 12] }), one };
  const found = resultsOf(t, importing({ ll: curves.ll, sl: curves.sl }, results));
  finds(t, found.sl.summary, 'amplitude', -0.45);
  finds(t, found.sl.summary, 'amplitude1', 0.18);
  finds(t, found.sl.summary, 'E1', 1);
  const plain = found.plain.summary;
  const withPriors = found.one.summary;
  t.false('priors' in plain);
  for (const key of ['value', 'error']) near(t, withPriors[key], plain[key], 0.01 * plain.error);
  near(t, withPriors.pValue, plain.pValue, 0.01);
});

test('a result says when its priors decide it, or contradict the data', (t) => {
  const results = {
    ghost: mass('ll', { states: 3, priors: { E0: '0.200(1)', gap1: '0.20(2)' } }),
    late: mass('ll', { range: [9, 12] }),
    narrow: mass('ll', { priors: { gap: '0.3000(1)', E0: '0.30(1)' } }),
  };
  const { late, narrow, ghost } = resultsOf(t, importing({ ll: curves.ll }, results, { noise: 0.02 }));
  t.true(says(/priors, more than the data, decide E1/)(late.summary));
  t.true(says(/E0 may be no real state/)(ghost.summary));
  t.deepEqual(narrow.summary.priors.gap1, { value: 0.3, error: 0.0001, given: true });
  t.true(says(/E0 lies .* widths from its prior/)(narrow.summary));
});

test('a model average has the mean variance plus the spread, for a mass and for an imported B_K', (t) => {
  const fall = (time) => Math.exp(-0.5 * time);
  const bk = {
    O: upTo(
      T,
      (time) => (8 / 3) * 0.6 * fall(T) * (1 + 0.2 * Math.exp(-0.7 * time) - 0.1 * Math.exp(-0.7 * (T - time))),
    ),
    L: upTo(T, fall),
    R: upTo(T, (time) => -8 * fall(T - time)),
  };
  const correlators = { fourQuark: 'O', axial1: 'L', axial2: { of: 'R', factor: -1 } };
  const results = {
    m: { type: 'mass', of: 'll', range: 'Auto' },
    B: { type: 'bk', of: 'O', correlators, spatialVolume: 8, range: 'auto' },
  };
  const found = resultsOf(t, importing({ ll: curves.ll, ...bk }, results, { count: 30, noise: 0.01 }));
  for (const [name, truth] of Object.entries({ m: 0.4, B: 0.6 })) {
    const { summary } = found[name];
    const rows = tableOf(found[name], 'models');
    const mean = (of) => rows.reduce((total, row) => total + row.weight * of(row), 0);
    finds(t, summary, 'value', truth);
    near(
      t,
      mean(({ value }) => value),
      summary.value,
      1e-3 * summary.error,
    );
    near(
      t,
      Math.sqrt(mean(({ value, error }) => error ** 2 + (value - summary.value) ** 2)),
      summary.error,
      1e-3 * summary.error,
    );
    t.true(summary.systematic > 0 && summary.systematic < summary.error);
  }
});

test('a form factor comes from imports that end at the sink, and a current of the wrong sign fails', (t) => {
  const plus = 0.95;
  const minus = -0.1;
  const ZV = 0.7;
  const p = (2 * Math.PI * 0.3) / 8;
  const E = { K: 0.6, pi: 0.4, moving: Math.hypot(0.4, p) };
  const two = (name) => twoPoint([{ E: E[name], step: 1, local: 1 / Math.sqrt(2 * E[name]) }]);
  const three = (i, f, element) =>
    upTo(10, (time) => (element * Math.exp(-E[i] * time - E[f] * (9 - time))) / (4 * E[i] * E[f] * ZV));
  const temporal = plus * (E.K + E.moving) + minus * (E.K - E.moving);
  const spatial = -(plus - minus) * p;
  const all = {
    ...Object.fromEntries(
      Object.keys(E).flatMap((name) => [
        [name, two(name)],
        [`${name}V`, three(name, name, 2 * E[name])],
      ]),
    ),
    ...{ ift: three('K', 'moving', temporal), fit: three('moving', 'K', temporal) },
    ...{ ifx: three('K', 'moving', spatial), fix: three('moving', 'K', spatial) },
  };
  const study = (factor) => {
    const along = (name) => ({ t: `${name}t`, x: { of: `${name}x`, factor } });
    const correlators = {
      final: 'moving',
      finalToFinal: 'movingV',
      initialToFinal: along('if'),
      finalToInitial: along('fi'),
    };
    const f = {
      ...{ type: 'form-factor', spatialExtent: 8, separation: 9, range: [2, 7], massRange: [4, 12] },
      correlators: { initial: 'K', final: 'pi', initialToInitial: 'KV' },
      kinematics: { finalTwist: [0.3, 0, 0], correlators },
    };
    return importing(all, { f }, { count: 20 });
  };
  const { summary } = resultsOf(t, study(1)).f;
  finds(t, summary, 'ZV', ZV);
  for (const ratio of ['R1', 'R2']) finds(t, summary.points[0][ratio], 'fPlus', plus);
  finds(t, summary.points[0], 'fMinus', minus, 0.05);
  t.throws(() => resultsOf(t, study(-1)), { message: /along x have the wrong sign/ });
});

test('what cannot be fitted is refused at its key', (t) => {
  const withLast = (keys) => ({
    ...joint,
    correlators: joint.correlators.with(-1, { ...joint.correlators.at(-1), ...keys }),
  });
  for (const [fit, message] of [
    [mass('ll', { svdCut: 0.01 }), /svdCut: .*set correlated: true/],
    [mass('ll', { priors: { E1: '1(1)' } }), /priors.E1: .*give the gap to the state below, gap1/],
    [mass('ll', { priors: { gap: '0(1)' } }), /must be positive/],
    [mass('ll', { priors: { gap: 0.5 } }), /a prior with its width/],
    [mass('ll', { range: 'best' }), /range: .*or auto/],
    [withLast({ particle: 'B' }), /particle: there is no particle "B"/],
    [withLast({ current: 'V' }), /V is a current of D and K already/],
    [withLast({ operators: ['smeared', 'local'] }), /no two-point function of D has the operator "smeared"/],
    [withLast({ range: [1, 11] }), /between source and sink/],
    [{ ...joint, correlated: true }, /needs at least 67 bins/],
    [{ type: 'bk', of: 'll', range: [2, 5] }, /has no channel twoTrace/],
  ])
    t.throws(() => planned(t, importing(curves, { fit }, { count: 3 })), { message });
});
