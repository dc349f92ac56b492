/** Bag parameters from correlators whose truth is known, and what is refused. */
import test from 'ava';
import { tableOf } from '../../../../dist/stages/support/data/result.js';
import { agrees, analyse, asText, near, normal, planModel, warns } from '../../../support/model.js';

const N = [8 / 3, 4 / 3, -2, 5 / 3, 1];
const B = [0.6, 0.7, 0.9, 0.5, 0.8];
const V3 = 512;
/** The product of the pseudoscalar densities, over that of the axial currents. */
const ENHANCEMENT = -10;

const kaons = (type, source, more) => ({ type, source, quarks: ['s', 'l'], ...more });
const measurements = {
  pion: kaons('meson', 'noise'),
  mix: kaons('mixing', 'noise'),
  walls: kaons('mixing', 'wall', { method: 'two-wall' }),
  onlyBk: kaons('bk', 'noise'),
};
const bag = (operator, more) => ({ type: 'bag', of: 'mix', operator, range: [4, 11], ...more });

function truth(channel, t) {
  const forwards = Math.exp(-0.5 * t);
  const backwards = Math.exp(0.5 * t);
  const operators = B.map((value, i) => [`Q${i + 1}`, ((i ? 30 : -3) * N[i] * value) / V3]);
  const twoPoint = {
    axial1: forwards,
    axial2: -3 * backwards,
    pseudoscalar1: 5 * forwards,
    pseudoscalar2: 6 * backwards,
  };
  return { ...Object.fromEntries(operators), ...twoPoint }[channel];
}
const noisy = ({ channel, t, trajectory, hit }) => truth(channel, t) * (1 + 0.02 * normal(channel, t, trajectory, hit));
const ratioOf = ({ summary }) => ({ value: summary.ratio, error: summary.ratioError });
const trueRatio = (operator) => (ENHANCEMENT * N[operator - 1] * B[operator - 1]) / (N[0] * B[0]);

test('each bag parameter and ratio is found, and B₁ is B_K', (t) => {
  const results = Object.fromEntries([1, 2, 3, 4, 5].map((operator) => [`B${operator}`, bag(operator)]));
  const BK = { type: 'bk', of: 'mix', range: [4, 11] };
  const twice = { type: 'expression', formula: '2 * B4.ratio / B1.ratio' };
  const found = analyse(t, { measurements, results: { ...results, BK, twice } }, noisy);
  for (const operator of [1, 2, 3, 4, 5]) agrees(t, found[`B${operator}`].summary, B[operator - 1]);
  for (const operator of [2, 3, 4, 5]) agrees(t, ratioOf(found[`B${operator}`]), trueRatio(operator));
  t.deepEqual(found.B1.samples, found.BK.samples);
  t.deepEqual(ratioOf(found.B1), { value: 1, error: 0 });
  near(t, found.twice.summary.error, 2 * found.B4.summary.ratioError, 1e-9);
  t.regex(asText({ B4: found.B4 }, results), /SS \+ PP, ratio −5\.\d+\(\d+\)/);
});

test('a bag takes two walls, range: auto, one hit, and scans', (t) => {
  const results = {
    auto: bag(3, { of: 'walls', range: 'auto' }),
    oneHit: bag(5, { hits: [1] }),
    bins: { type: 'bin-scan', of: 'oneHit' },
  };
  const found = analyse(t, { measurements, results }, noisy);
  agrees(t, found.auto.summary, B[2]);
  agrees(t, ratioOf(found.auto), trueRatio(3));
  t.deepEqual(
    tableOf(found.auto, 'ratioPlateau').map((row) => row.t),
    [3, 4, 5, 6, 7, 8, 9, 10, 11, 12],
  );
  agrees(t, found.oneHit.summary, B[4]);
  near(t, tableOf(found.bins, 'scan')[0].error, found.oneHit.summary.error, 1e-12);
});

test('a ratio that cannot be fitted leaves the bag parameter, with a warning', (t) => {
  const { B4 } = analyse(t, { measurements, results: { B4: bag(4) } }, (at) => (at.channel === 'Q1' ? 0 : noisy(at)));
  agrees(t, B4.summary, B[3]);
  t.false('ratio' in B4.summary);
  warns(t, B4, /ratio to it cannot be fitted/);
});

test('mixing adds no solve to those of B_K', (t) => {
  const solvesOf = (name) => new Set(planner.measurements.get(name).inversions());
  const { planner } = planModel(t, { count: 2, measurements, results: {} });
  t.is(solvesOf('mix').size, 2 * 2 * 2 * 4);
  t.true([...solvesOf('mix')].every((solve) => solvesOf('onlyBk').has(solve)));
});

for (const [x, message] of [
  [bag(4, { of: 'onlyBk' }), /\.of: onlyBk has only the operator of B_K; name a measurement of the type mixing/],
  [bag(4, { of: 'pion' }), /\.of: pion has the type meson; name a mixing measurement/],
  [bag(6), /\.operator: expected 1 \(VV \+ AA\)/],
  [bag(2, { of: 'walls', range: [2, 11] }), /\.range: the operator must lie between the kaons/],
  [bag(2, { of: 'walls', times: [2] }), /\.times: two-wall kaon mixing needs both/],
  [bag(2, { spatialVolume: 8 }), /\.spatialVolume: this is for imported data/],
  [{ type: 'mass', of: 'mix', channel: 'Q4', range: [4, 8] }, /\.channel: Q4 .* has no mass; fit it with a bag/],
])
  test(`the plan refuses ${JSON.stringify(x)}`, (t) => {
    t.throws(() => planModel(t, { count: 4, measurements, results: { x } }), { name: 'Refusal', message });
  });
