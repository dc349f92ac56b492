import test from 'ava';
import { asText, analyse, cosh, near, normal, warns } from '../../../support/model.js';

const mass = (more) => ({ type: 'mass', of: 'pion', range: [5, 8], ...more });
const meson = (source) => ({ type: 'meson', source, quarks: ['l', 'l'] });
const typed = (text) => [...text.matchAll(/([\d.]+)\((\d+)\)/g)].map(([, x, e]) => ({ value: +x, error: e / 1e4 }));

test('the PDG averages of tables 4 and 5 of the paper are reproduced', (t) => {
  const table = [
    ['0.6338(75) 0.6736(88) 0.6374(83) 0.6479(68)', 4.5293],
    ['0.6155(79) 0.6595(81) 0.6492(94) 0.6250(85)', 6.2616],
    ['0.6626(39) 0.6815(49)', 9.1079],
    ['0.6665(48) 0.6572(38)', 2.3076],
    ['0.6590(28) 0.6579(24)', 0.089],
  ];
  const results = { ...table.map(([values]) => ({ type: 'pdg', of: typed(values), applyTo: typed('0.6548(51)') })) };
  const found = analyse(t, { results });
  table.forEach(([, expected], k) => near(t, found[k].summary.chi2 / found[k].summary.dof, expected, 5e-5));
  const { value, error, scale, unscaledError } = found[0].summary;
  near(t, value, 0.646834, 5e-7);
  near(t, scale, 2.128, 5e-4);
  near(t, unscaledError, [75, 88, 83, 68].reduce((total, e) => total + (1e4 / e) ** 2, 0) ** -0.5, 1e-15);
  t.is(error, scale * unscaledError);
  t.is(found[4].summary.scale, 1);
  t.regex(asText({ mean: found[0] }), /0\.6338\(75\) +0\.634\(16\)[^]*applied +0\.6548\(51\) +0\.655\(11\)/);
});

test('a PDG average takes results, scales others, and hands its selection down', (t) => {
  const results = {
    a: mass({ hits: [0] }),
    b: mass({ hits: [1] }),
    all: mass(),
    half: mass({ hits: [1], trajectories: '0-19', bin: 2 }),
    mean: { type: 'pdg', of: ['a', 'b'], applyTo: ['all'] },
    mixed: { type: 'pdg', of: [{ value: 0.4, error: 0.01 }, 'b'], trajectories: '0-19', bin: 2 },
  };
  const found = analyse(t, { results }, (at) => cosh(0.4 + 0.02 * at.hit + 0.01 * normal(at.trajectory, at.hit), at.t));
  const { mean, all, mixed, half } = found;
  t.true(mean.summary.scale > 5);
  t.is(mean.summary.applied[0].scaledError, mean.summary.scale * all.summary.error);
  near(t, mean.samples.reduce((a, b) => a + b) / 40, mean.summary.value, 1e-6);
  t.like(mixed.summary.inputs[1], { value: half.summary.value, error: half.summary.error });
  t.regex(asText(found, results), /\n +all +applied/);
  t.throws(() => analyse(t, { results }, (at) => cosh(0.4, at.t)), { name: 'Failure', message: /has no error/ });
});

test('the scans repeat the fit that they are of', (t) => {
  const results = {
    m: mass(),
    one: mass({ hits: [0] }),
    binned: mass({ bin: 6 }),
    hits: { type: 'hit-scan', of: 'm', exact: 'one' },
    bins: { type: 'bin-scan', of: 'binned' },
  };
  const found = analyse(t, { results }, (at) => cosh(0.4 + 1e-3 * normal(at.trajectory, at.time, at.hit), at.t));
  const fit = (name) => ({ value: found[name].summary.value, error: found[name].summary.error });
  t.like(found.hits.summary, { ...fit('m'), exact: fit('one').value });
  t.like(found.hits.summary.scan, [
    { ...fit('one'), inversions: 80, deviation: 0 },
    { ...fit('m'), inversions: 160 },
  ]);
  t.deepEqual(
    found.bins.summary.scan.map(({ size }) => size),
    [1, 2, 3, 4, 6, 8],
  );
  t.like(found.bins.summary.scan[0], fit('m'));
  t.like(found.bins.summary.scan[4], fit('binned'));
  t.regex(asText(found), /variance: \d+% gauge, \d+% time slice, \d+% noise[^]*suggested bin size 1/);
});

const twoSources = { pion: meson('noise'), local: meson('point') };
const comparison = {
  point: mass({ of: 'local' }),
  wall: mass(),
  gain: { type: 'cost-comparison', of: ['point', 'wall'] },
};

test('a gain between results that fluctuate together has no error from it', (t) => {
  const same = (at) => cosh(0.4 + 1e-3 * normal(at.trajectory), at.t);
  const { gain } = analyse(t, { measurements: twoSources, results: comparison }, same);
  t.regex(asText({ gain }, comparison), /\n +point +\S+ +960 .*\n +wall +\S+ +160 /);
  near(t, gain.summary.value, 24 / 4, 1e-6);
  near(t, gain.summary.error, 0, 1e-6);
  const apart = (at) => same(at) * cosh(at.spec.source.type === 'Point' ? 0.1 : 0.3, at.t);
  warns(t, analyse(t, { measurements: twoSources, results: comparison }, apart).gain, /may not measure the same/);
});

test('the cost of B_K counts both boundary conditions, and only the configurations in whole bins', (t) => {
  const bk = (source, quarks) => ({ type: 'bk', source, quarks });
  const measurements = { a: bk('wall', ['l', 'l']), b: bk('noise', ['s', 'l']) };
  const plateau = (of, more) => ({ type: 'bk', of, range: [4, 11], bin: 3, ...more });
  const results = {
    a: plateau('a', { times: [2] }),
    b: plateau('b'),
    gain: { type: 'cost-comparison', of: ['a', 'b'] },
  };
  const model = (at) => (at.channel === 'oneTrace' ? 0.5 : 1) + 0.01 * normal(at.trajectory, at.channel, at.t, at.hit);
  const { rows } = analyse(t, { measurements, results }, model).gain.summary;
  t.deepEqual(
    rows.map(({ inversions }) => inversions),
    [39 * 12 * 2, 39 * 2 * 2 * 2 * 2],
  );
});
