import test from 'ava';
import { formFactorFigures } from '../../../../dist/pipeline/kinds/results/form-factor/figures.js';
import { formFactorQuantities } from '../../../../dist/pipeline/kinds/results/form-factor/quantities.js';
import { pathsIn } from '../../../../dist/stages/support/derived/inputs.js';
import { centralValue, samplesOf } from '../../../../dist/stages/support/data/result.js';
import { asText, agrees, analyse, cosh, near, normal, planModel, T, warns } from '../../../support/model.js';

const KAON = 0.62;
const PION = 0.45;
const Z_V = 0.72;
const fPlus = (q2) => 0.96 / (1 - q2 / 0.9);
const fMinus = (q2) => -0.11 / (1 - q2 / 0.7);
const fZero = (q2) => fPlus(q2) + (q2 * fMinus(q2)) / (KAON ** 2 - PION ** 2);
const pionFormFactor = (q2) => 1 / (1 - q2 / 0.8);
const square = (p) => p.reduce((total, x) => total + x * x, 0);

const inContinuum = (m, p) => Math.sqrt(m * m + square(p));
const onLattice = (m, p) => Math.acosh(p.reduce((total, x) => total + 1 - Math.cos(x), Math.cosh(m)));

function state(quark, spectator, energy) {
  const m = quark.mass === 0.1 ? KAON : PION;
  const p = quark.twist.map((theta, j) => (2 * Math.PI * (theta - spectator.twist[j])) / 8);
  return { m, p, E: energy(m, p), Z: 2 + m };
}

/** Ground states alone, as in the paper's equation for the three-point function. */
function correlator({ spec, channel, t }, energy) {
  if (spec.type === 'meson') {
    const { E, Z } = state(...spec.quarks, energy);
    return [((Z * Z) / (2 * E)) * cosh(E, t), 0];
  }
  const [i, f] = [spec.initial, spec.final].map((quark) => state(quark, spec.spectator, energy));
  const q2 = (i.E - f.E) ** 2 - square(i.p.map((p, j) => p - f.p[j]));
  const [plus, minus] = i.m === f.m ? [pionFormFactor(q2), 0] : [fPlus(q2), Math.sign(i.m - f.m) * fMinus(q2)];
  // Beyond the sink the mesons run backwards, from the source around the lattice.
  const beyond = t > spec.separation;
  const decay = Math.exp(-i.E * (beyond ? T - t : t) - f.E * Math.abs(spec.separation - t));
  const size = ((i.Z * f.Z) / (4 * i.E * f.E * Z_V)) * decay;
  const V = (a, b) => size * (plus * (a + b) + minus * (a - b));
  const j = 'XYZT'.indexOf(channel.at(-1));
  return j === 3 ? [(beyond ? -1 : 1) * V(i.E, f.E), 0] : [0, -V(i.p[j], f.p[j])];
}

const noisyWith = (energy) => (at) => {
  const { spec, trajectory, channel, t } = at;
  const quarks = (spec.quarks ?? [spec.initial, spec.final]).map(({ mass, twist }) => [mass, twist]);
  return correlator(at, energy).map((x) => x * (1 + 1e-3 * normal(quarks, trajectory, channel, t)));
};
const noisy = noisyWith(inContinuum);

const base = { type: 'form-factor', source: 'noise', initial: 's', final: 'l', spectator: 'l', separation: 7 };
const study = (more, parts) => ({
  count: 20,
  sources: { noise: { type: 'Z2PSWall' } },
  measurements: {},
  results: { f: { ...base, range: [2, 5], massRange: [3, 8], ...more } },
  ...parts,
});
/** θ = p L / 2π, with p = (m_K² − m_π²) / 2M and M the mass of the meson at rest. */
const twistBeside = (M) => [((KAON ** 2 - PION ** 2) / (2 * M)) * (8 / (2 * Math.PI)), 0, 0];
const AT_ZERO = [{ initialTwist: twistBeside(PION) }, { finalTwist: twistBeside(KAON) }];
const quantity = (fields, name) => ({ value: fields[name], error: fields[`${name}Error`] });

test('both ratios give f₊, f₋ and f₀ at any kinematics, whatever the twist of the spectator', (t) => {
  const quarks = { l: { mass: 0.04, twist: [0.1, 0, 0] }, s: { mass: 0.1, twist: [0.1, 0, 0] } };
  const kinematics = [{ initialTwist: [0.5, 0.2, 0], finalTwist: [0, 0, -0.3] }, { finalTwist: [0.1, 0.6, 0] }, {}];
  for (const more of [{}, { energies: 'dispersion', separation: 10, ratio: 'R1', errors: 'bootstrap', samples: 100 }]) {
    const { f } = analyse(t, study({ kinematics, ...more }, { quarks }), noisy);
    const { points } = f.summary;
    agrees(t, quantity(f.summary, 'ZV'), Z_V);
    agrees(t, quantity(points[2], 'q2'), (KAON - PION) ** 2);
    for (const ratio of ['R1', 'R2']) {
      for (const point of points) agrees(t, quantity(point[ratio], 'fZero'), fZero(point.q2));
      for (const point of points.slice(0, 2)) {
        agrees(t, quantity(point[ratio], 'fPlus'), fPlus(point.q2));
        agrees(t, quantity(point[ratio], 'fMinus'), fMinus(point.q2));
        t.true(point[ratio].fMinusError < 0.003);
      }
    }
    t.is(points[2].fPlus, null);
    t.like(f.summary, { quantity: 'f+(q2)', value: points[0].fPlus });
    warns(t, f, /not f₊\(0\)/);
    t.is(centralValue(f, 'points.1.R1.fMinus'), points[1].R1.fMinus);
    t.is(samplesOf(f)['points.1.R1.fMinus'].length, more.samples ?? 20);
  }
});

/** The line `kinematics:` that a result prints. */
const proposedBy = (results) =>
  [...asText(results).matchAll(/(\w+Twist): (\[.*?\])/g)].map(([, key, list]) => ({ [key]: JSON.parse(list) }));

test('the first twists that are printed give q² = 0 to mesons with the lattice dispersion relation', (t) => {
  const model = noisyWith(onLattice);
  const kinematics = proposedBy(analyse(t, study(), model));
  const { summary } = analyse(t, study({ kinematics }), model).f;
  t.like(summary, { quantity: 'f+(0)', from: [0, 1] });
  for (const point of summary.points) near(t, point.q2, 0, 2e-4);
});

test('with energies: dispersion, the printed twists follow the continuum relation, as q² does', (t) => {
  const kinematics = proposedBy(analyse(t, study({ energies: 'dispersion' }), noisy));
  const { summary } = analyse(t, study({ kinematics, energies: 'dispersion' }), noisy).f;
  for (const point of summary.points) near(t, point.q2, 0, 1e-5);
});

test('a second round of twists follows the measured energies, and the two kinematics combine into f₊(0)', (t) => {
  const firstRound = proposedBy(analyse(t, study(), noisy));
  const kinematics = proposedBy(analyse(t, study({ kinematics: firstRound }), noisy));
  const { summary } = analyse(t, study({ kinematics }), noisy).f;
  t.like(summary, { quantity: 'f+(0)', from: [0, 1], value: summary.fPlusAtZeroR2 });
  for (const point of summary.points) near(t, point.q2, 0, 2e-4);
  for (const ratio of ['R1', 'R2']) {
    agrees(t, quantity(summary, `fPlusAtZero${ratio}`), 0.96);
    agrees(t, quantity(summary, `fMinusAtZero${ratio}`), -0.11);
  }
  const detuned = (by) => [kinematics[0], { finalTwist: kinematics[1].finalTwist.map((theta) => by * theta) }];
  const { f: nearly } = analyse(t, study({ kinematics: detuned(1.03) }), noisy);
  t.deepEqual(nearly.summary.from.toSorted(), [0, 1]);
  warns(t, nearly, /kinematics\[1\] has q² = -0\.00\d+, and f₊\(0\) is not corrected/);
  const alone = analyse(t, study({ kinematics: kinematics.slice(1) }), noisy).f.summary;
  t.is(alone.quantity, 'f+(0)');
  agrees(t, alone, 0.96);
});

test('with equal masses f₊ is the pion form factor, which is 1 at rest', (t) => {
  const rest = analyse(t, study({ initial: 'l', correlated: true, separation: 8 }), noisy).f.summary;
  for (const value of [rest.value, rest.fPlusAtZeroR1]) near(t, value, 1, 1e-14);
  const moving = analyse(t, study({ initial: 'l', kinematics: { initialTwist: [0.5, 0, 0] } }), noisy).f.summary;
  t.true(moving.points[0].q2 < -0.1);
  agrees(t, moving, pionFormFactor(moving.points[0].q2));
});

test('the planner shares every solve between the correlators that it adds', (t) => {
  const solves = (more) => planModel(t, study(more)).planner.graph.nodes.filter(({ stage }) => stage.name === 'invert');
  // Each different quark is solved once from the source and once from the sink.
  t.is(solves({ initial: 'l' }).length, 20 * 2);
  t.is(solves({}).length, 20 * 4);
  // No point has the final meson at rest, and its Z_V costs no solve for that.
  t.is(solves({ kinematics: { finalTwist: [0.2, 0, 0] } }).length, 20 * 5);
  t.is(solves({ kinematics: [{ initialTwist: [0.3, 0, 0] }, { finalTwist: [0.2, 0, 0] }] }).length, 20 * 8);
});

test('with the sink at T/2, what moves the two halves of the lattice against each other cancels', (t) => {
  const seesaw = (at) => {
    const quarks = [at.spec.initial, at.spec.final].map((quark) => [quark?.mass, quark?.twist]);
    const side = at.spec.type === 'meson' ? 0 : Math.sign(at.t - T / 2);
    return noisy(at).map((x) => x * (1 + 0.2 * side * normal('seesaw', quarks, at.trajectory, at.channel)));
  };
  const { summary } = analyse(t, study({ separation: 8, kinematics: AT_ZERO }), seesaw).f;
  const truths = { ZV: Z_V, finalZV: Z_V, fPlusAtZeroR1: 0.96, fPlusAtZeroR2: 0.96, fMinusAtZeroR2: -0.11 };
  for (const [name, truth] of Object.entries(truths)) {
    agrees(t, quantity(summary, name), truth);
    t.true(summary[`${name}Error`] < 0.002, name);
  }
});

test('R1 takes Z_V from both mesons, and so is the same in both directions', (t) => {
  // Lattice artefacts: the charge of each meson is renormalised differently, and the transition by their geometric mean.
  const artefact = (quark) => (quark ? Math.sqrt(1 + 2 * quark.mass) : 1);
  const model = (at) => noisy(at).map((x) => x * artefact(at.spec.initial) * artefact(at.spec.final));
  const [forth, back] = [{}, { initial: 'l', final: 's' }].map(
    (more) => analyse(t, study({ ratio: 'R1', ...more }), model).f.summary,
  );
  near(t, forth.value, back.value, 1e-12);
  agrees(t, forth, fZero((KAON - PION) ** 2));
  agrees(t, quantity(forth, 'ZV'), Z_V / 1.2);
  t.is(forth.finalZV, back.ZV);
});

test('f₀ is interpolated to q² = 0, and its form is judged by a p-value', (t) => {
  const kinematics = [{}, ...[0.15, 0.35].map((theta) => ({ initialTwist: [theta, 0, 0] }))];
  for (const interpolate of ['pole', 'linear']) {
    const { f } = analyse(t, study({ kinematics, interpolate }), noisy);
    t.like(f.summary, { quantity: 'f+(0)', from: [0, 1, 2], interpolate, interpolation: { dof: 1 } });
    near(t, f.summary.value, 0.96, 4 * f.summary.error + (interpolate === 'linear' ? 2e-4 : 0));
    near(t, f.summary.slope, (fZero(1e-6) / 0.96 - 1) / 1e-6, 0.05);
    const spec = { ...study({ interpolate }).results.f, ratio: 'R2' };
    const { chart } = formFactorFigures({ ...f, name: 'f', spec, basis: { T } }).at(-1);
    t.deepEqual(
      chart.series.map(({ points }) => points.length),
      [3, 1, 2],
    );
    t.true(chart.series[0].curve.length > 10);
    for (const { x, value } of chart.series[0].curve) near(t, value, fZero(x), 0.002);
  }
  warns(t, analyse(t, study({ kinematics: kinematics.slice(0, 2), interpolate: 'pole' }), noisy).f, /extrapolated/);
  t.throws(() => planModel(t, study({ interpolate: 'pole' })), { name: 'Refusal', message: /two or more kinematics/ });
  const opposite = [0.2, -0.2].map((theta) => ({ finalTwist: [theta, 0, 0] }));
  t.throws(() => analyse(t, study({ kinematics: opposite, interpolate: 'linear' }), noisy), { message: /same q²/ });
});

test("a pole through the pion's form factor keeps its charge, and finds its mass", (t) => {
  const kinematics = [{}, ...[0.3, 0.6].map((theta) => ({ initialTwist: [theta, 0, 0] }))];
  const { summary } = analyse(t, study({ initial: 'l', kinematics, interpolate: 'pole' }), noisy).f;
  near(t, summary.value, 1, 1e-12);
  agrees(t, quantity(summary, 'slope'), 1 / 0.8);
});

test('a formula may name every number of a form factor', (t) => {
  const parts = study({ kinematics: [...AT_ZERO, {}], interpolate: 'pole' });
  const results = { ...parts.results, ratio: { type: 'expression', formula: 'f.points.0.R1.fZero / f.ZV' } };
  const { f, ratio } = analyse(t, { ...parts, results }, noisy);
  t.deepEqual(
    pathsIn(f.summary).filter((path) => !formFactorQuantities(3).includes(path)),
    [],
  );
  const samples = samplesOf(f);
  t.is(ratio.samples[3], samples['points.0.R1.fZero'][3] / samples.ZV[3]);
});
