import test from 'ava';
import { samplesOf, tableOf } from '../../../../dist/stages/support/data/result.js';
import { asText, agrees, analyse, cosh, near, normal, planModel, T, warns } from '../../../support/model.js';

const mass = (more) => ({ type: 'mass', of: 'pion', range: [3, 8], ...more });
const jitter = ({ trajectory, time, hit, channel, t }) => 1 + 0.02 * normal(trajectory, time, hit, channel, t);
const pion = (at) => (at.channel === 'midpoint' ? 0.003 : 1) * 512 * 0.7 * cosh(0.4, at.t) * jitter(at);
const meanOf = (values) => values.reduce((a, b) => a + b) / values.length;

test('a mass, its amplitude and its effective masses are those of the data', (t) => {
  const results = { plain: mass(), full: mass({ correlated: true }), boot: mass({ errors: 'bootstrap' }) };
  const { plain, full, boot } = analyse(t, { results }, pion);
  for (const { summary } of [plain, full, boot]) {
    agrees(t, summary, 0.4);
    agrees(t, { value: summary.amplitude, error: summary.amplitudeError }, 512 * 0.7);
    t.is(summary.dof, 4);
  }
  t.deepEqual(plain.summary.warnings, []);
  t.is(tableOf(plain, 'effectiveMass').length, T / 2);
  for (const row of tableOf(plain, 'effectiveMass')) agrees(t, row, 0.4);
  t.is(tableOf(plain, 'stability').find(({ start }) => start === 3).value, plain.summary.value);

  t.is(boot.summary.value, plain.summary.value);
  near(t, boot.summary.error / plain.summary.error, 1, 0.15);
  near(t, boot.samples.filter((x) => x > boot.summary.value + boot.summary.errorPlus).length, 160, 1);
  near(t, boot.samples.filter((x) => x < boot.summary.value - boot.summary.errorMinus).length, 160, 1);
  t.deepEqual([samplesOf(plain).amplitude.length, samplesOf(boot).amplitude.length], [40, 1000]);
  t.regex(asText({ plain, boot }), /^plain = 0\.\d+\(\d\d\) +t = 3–8, χ².*\nboot = 0\.\d+\(\+\d+\)\(−\d+\) /);
});

test('errors have the size of the scatter between independent ensembles', (t) => {
  const parts = Array.from({ length: 40 }, (_, k) => mass({ trajectories: `${20 * k}-${20 * k + 19}` }));
  const study = { count: 800, sources: { noise: { type: 'Z2PSWall' } }, results: { ...parts } };
  const fits = Object.values(analyse(t, study, pion)).map(({ summary }) => summary);
  near(t, Math.sqrt(meanOf(fits.map(({ value, error }) => ((value - 0.4) / error) ** 2))), 1.05, 0.3);
  near(t, meanOf(fits.map(({ chi2, dof }) => chi2 / dof)), 1.1, 0.3);
});

test('each channel is folded with its own sign, and read in its own part', (t) => {
  const kinds = {
    'GammaTGamma5/Gamma5': [-1, 'real'],
    'GammaTGamma5/GammaTGamma5': [1, 'real'],
    'GammaXGamma5/Gamma5': [1, 'imaginary'],
    'SigmaXT/GammaX': [-1, 'real'],
    'GammaT/GammaX': [-1, 'imaginary'],
    vector: [1, 'real'],
  };
  const channels = Object.keys(kinds);
  const measurements = { pion: { type: 'meson', source: 'point', quarks: ['l', 'l'], channels, momentum: [1, 0, 0] } };
  const results = Object.fromEntries(channels.map((channel) => [channel, mass({ channel })]));
  const fits = analyse(t, { count: 10, measurements, results }, (at) => {
    const [sign, part] = kinds[at.channel];
    const value = -cosh(0.6, at.t, sign) * jitter(at);
    return part === 'real' ? [value, 9] : [9, value];
  });
  for (const channel of channels) agrees(t, fits[channel].summary, 0.6);
  t.is(fits['GammaTGamma5/Gamma5'].summary.dof, 3);
});

test('a selection is the mean over just those trajectories, times and hits', (t) => {
  const at = (more) => ({ type: 'correlator', of: 'pion', t: 0, ...more });
  const results = {
    all: at(),
    odd: at({ trajectories: { from: 1, to: 39, step: 2 } }),
    one: at({ times: [8], hits: [1], trajectories: [2, 3, 7] }),
    binned: at({ bin: 12 }),
  };
  const found = analyse(t, { results }, ({ trajectory, time, hit }) => 512 * (trajectory + 100 * time + 1e4 * hit));
  t.deepEqual(
    Object.values(found).map(({ summary }) => summary.value),
    [5419.5, 5420, 10804, 5417.5],
  );
  near(t, found.one.summary.error, Math.sqrt(7 / 3), 1e-9);
  t.deepEqual(found.binned.summary.dropped, [36, 37, 38, 39]);
  warns(t, found.binned, /dropped 4 of the configurations \(trajectories 36 to 39\)/);
});

test('selections add no inversion and no contraction, and equal ones share their work', (t) => {
  const work = (results) => planModel(t, { results }).planner.graph.nodes.map(({ stage }) => stage.name);
  const results = { a: mass(), same: mass({ hits: [0, 1] }), later: mass({ range: [4, 8] }), b: mass({ times: [8] }) };
  t.deepEqual(work(results), [...work({}), 'bin', 'fit.mass', 'fit.mass', 'bin', 'fit.mass']);
});

test('a careful physicist is warned', (t) => {
  const results = { early: mass({ range: [1, 8] }), few: mass({ bin: 8 }) };
  const { early, few } = analyse(t, { results }, (at) => (cosh(0.4, at.t) + cosh(1.2, at.t)) * jitter(at));
  warns(t, early, /poor fit/);
  warns(t, early, /moves by [\d.]+ errors if it starts at t = 2/);
  warns(t, few, /only 5 bins/);
  const slow = (at) => cosh(0.4 + 0.01 * normal('slow', Math.floor(at.trajectory / 8)), at.t);
  warns(t, analyse(t, { count: 128, results: { m: mass() } }, slow).m, /still growing with the bin size/);
});

test('data that hold no mass fail, and give no number', (t) => {
  const fails = (model, message) =>
    t.throws(() => analyse(t, { results: { m: mass() } }, model), { name: 'Failure', message });
  fails((at) => jitter(at) - 1, /consistent with zero/);
  fails((at) => jitter(at) / cosh(0.4, at.t), /does not fall like an exponential/);
  fails((at) => cosh(0.4, at.t, -1) * jitter(at), /the data are odd/);
});

test('the residual mass and the decay constant follow their formulas, for walls and points alike', (t) => {
  const channels = ['pseudoscalar', 'midpoint'];
  const meson = (source) => ({ type: 'meson', source, quarks: ['s', 'l'], channels });
  const decay = (of, more) => ({ type: 'decay-constant', of, range: [3, 8], ...more });
  const results = {
    mRes: { type: 'residual-mass', of: 'pion', range: [2, 8] },
    wall: decay('pion'),
    point: decay('local', { residualMass: 'mRes' }),
    typed: decay('pion', { residualMass: 0.01 }),
  };
  const model = (at) => pion(at) / (at.spec.source.type === 'Point' ? 512 : 1);
  const found = analyse(t, { measurements: { pion: meson('noise'), local: meson('point') }, results }, model);
  const f = (mRes) => ((0.14 + 2 * mRes) * Math.sqrt(2 * 0.4 * 0.7)) / 0.4 ** 2;
  agrees(t, found.mRes.summary, 0.003);
  agrees(t, found.wall.summary, f(0.003));
  agrees(t, found.point.summary, f(0.003));
  agrees(t, found.typed.summary, f(0.01));
  t.deepEqual(samplesOf(found.point).residualMass, found.mRes.samples);
});

test('samples of two measurements are matched by trajectory number', (t) => {
  const results = (forResidual, forDecay) => ({
    mRes: { type: 'residual-mass', of: 'pion', range: [2, 8], trajectories: forResidual },
    f: { type: 'decay-constant', of: 'pion', range: [3, 8], residualMass: 'mRes', trajectories: forDecay },
  });
  const staggered = { results: results('10-39', '0-29') };
  t.deepEqual(analyse(t, staggered, pion).f, analyse(t, { results: results('10-29', '10-29') }, pion).f);
  t.regex(planModel(t, staggered).planner.warnings.join(), /results\.f: uses only the 20 trajectories/);
});

test('B_K is the plateau of a ratio of ensemble means', (t) => {
  const bk = (source, more) => ({ type: 'bk', source, quarks: ['s', 'l'], ...more });
  const measurements = { one: bk('noise'), two: bk('wall', { method: 'two-wall' }) };
  const plateau = (of, more) => ({ type: 'bk', of, range: [4, 11], ...more });
  const results = {
    one: plateau('one'),
    two: plateau('two', { correlated: true }),
    hit: plateau('one', { hits: [1] }),
  };
  const found = analyse(t, { measurements, results }, (at) => {
    const axial1 = Math.exp(-0.5 * at.t);
    const axial2 = -3 * Math.exp(0.5 * at.t);
    const B = at.spec.source.type === 'Z2PSWall' && at.hit === at.secondHit ? 0.9 : 0.65;
    const difference = (B * (4 / 3) * axial1 * axial2) / 512;
    return { twoTrace: 0.75 * difference, oneTrace: -0.25 * difference, axial1, axial2 }[at.channel] * jitter(at);
  });
  agrees(t, found.one.summary, 0.65);
  agrees(t, found.two.summary, 0.65);
  agrees(t, found.hit.summary, 0.9);
  t.deepEqual(
    tableOf(found.two, 'plateau').map((row) => row.t),
    [3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
  );
});
