import test from 'ava';
import { centralValue, samplesOf } from '../../../../dist/stages/support/data/result.js';
import { asText, agrees, analyse, cosh, near, normal, planModel, warns } from '../../../support/model.js';

const [KAON, PION, Z_V] = [0.62, 0.45, 0.72];
const fPlus = (q2) => 0.96 / (1 - q2 / 0.9);
const fMinus = (q2) => -0.11 / (1 - q2 / 0.7);
const fZero = (q2) => fPlus(q2) + (q2 * fMinus(q2)) / (KAON ** 2 - PION ** 2);
const pionFormFactor = (q2) => 1 / (1 - q2 / 0.8);
const square = (p) => p.reduce((total, x) => total + x * x, 0);

function state(quark, spectator) {
  const m = quark.mass === 0.1 ? KAON : PION;
  const p = quark.twist.map((theta, j) => (2 * Math.PI * (theta - spectator.twist[j])) / 8);
  return { m, p, E: Math.sqrt(m * m + square(p)), Z: 2 + m };
}

/** Ground states alone, as in the paper's equation for the three-point function. */
function correlator({ spec, channel, t }) {
  if (spec.type === 'meson') {
    const { E, Z } = state(...spec.quarks);
    return [((Z * Z) / (2 * E)) * cosh(E, t), 0];
  }
  const [i, f] = [spec.initial, spec.final].map((quark) => state(quark, spec.spectator));
  const q2 = (i.E - f.E) ** 2 - square(i.p.map((p, j) => p - f.p[j]));
  const [plus, minus] = i.m === f.m ? [pionFormFactor(q2), 0] : [fPlus(q2), Math.sign(i.m - f.m) * fMinus(q2)];
  const size = ((i.Z * f.Z) / (4 * i.E * f.E * Z_V)) * Math.exp(-i.E * t - f.E * (spec.separation - t));
  const V = (a, b) => size * (plus * (a + b) + minus * (a - b));
  const j = 'XYZT'.indexOf(channel.at(-1));
  return j === 3 ? [V(i.E, f.E), 0] : [0, -V(i.p[j], f.p[j])];
}

function noisy(at) {
  const { spec, trajectory, channel, t } = at;
  const quarks = (spec.quarks ?? [spec.initial, spec.final]).map(({ mass, twist }) => [mass, twist]);
  return correlator(at).map((x) => x * (1 + 1e-3 * normal(quarks, trajectory, channel, t)));
}

const base = { type: 'form-factor', source: 'noise', initial: 's', final: 'l', spectator: 'l', separation: 7 };
const study = (more, parts) => ({
  count: 20,
  sources: { noise: { type: 'Z2PSWall' } },
  measurements: {},
  results: { f: { ...base, range: [2, 5], massRange: [3, 8], ...more } },
  ...parts,
});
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

test('the printed twists give q² = 0, and the two kinematics combine into f₊(0)', (t) => {
  const printed = asText(analyse(t, study(), noisy));
  const kinematics = [...printed.matchAll(/(\w+Twist): (\[.*?\])/g)].map(([, key, list]) => ({
    [key]: JSON.parse(list),
  }));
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
  const rest = analyse(t, study({ initial: 'l', correlated: true }), noisy).f.summary;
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
  t.is(solves({ kinematics: [{ initialTwist: [0.3, 0, 0] }, { finalTwist: [0.2, 0, 0] }] }).length, 20 * 8);
});
