import test from 'ava';
import { tableOf } from '../../../../dist/stages/support/data/result.js';
import { agrees, analyse, cosh, near, normal, planModel } from '../../../support/model.js';

const channels = ['pseudoscalar', 'midpoint', 'GammaTGamma5/Gamma5'];
const meson = (more) => ({ type: 'meson', source: 'noise', quarks: ['s', 'l'], channels, ...more });
const ZA = (more) => ({ type: 'axial-renormalisation', of: 'kaon', range: [2, 8], ...more });

const m = 0.4;
const Z = 0.75;

/** One state that obeys the Ward identity, with m₁ + m₂ = 0.14 and m_res = 0.003. */
function kaon({ trajectory, time, hit, channel, t }) {
  const jitter = 1 + 0.02 * normal(trajectory, time, hit, channel, t);
  if (channel !== channels[2]) return (channel === 'midpoint' ? 0.003 : 1) * cosh(m, t) * jitter;
  return (-0.146 / (2 * Math.sinh(m / 2)) / Z) * cosh(m, t, -1) * jitter;
}

test('Z_A is found with every kind of error, on any selection, and by a model average', (t) => {
  const results = {
    plain: ZA(),
    full: ZA({ correlated: true }),
    boot: ZA({ errors: 'bootstrap', samples: 100 }),
    slow: ZA({ errors: 'gamma' }),
    best: ZA({ range: 'auto' }),
    some: ZA({ hits: [1], times: [8], trajectories: '0-19' }),
    twice: { type: 'expression', formula: '2 * plain' },
  };
  const { twice, ...found } = analyse(t, { measurements: { kaon: meson() }, results }, kaon);
  for (const { summary } of Object.values(found)) {
    agrees(t, summary, Z);
    t.true(summary.error < 0.005);
  }
  near(t, twice.summary.error, 2 * found.plain.summary.error, 1e-12);
  t.is(found.plain.summary.dof, 5, 'both currents vanish at T/2, which is left out');
  t.is(tableOf(found.plain, 'plateau').length, 7);
  t.true(found.best.summary.models > 1);
});

test('Z_A is refused where it has no meaning, and a twist on both quarks is allowed', (t) => {
  const quarks = { l: { mass: 0.04 }, s: { mass: 0.1 }, twisted: { mass: 0.1, twist: [0.3, 0, 0] } };
  const plan = (kaon, more) => planModel(t, { count: 4, quarks, measurements: { kaon }, results: { x: ZA(more) } });
  const refused = (message, ...parts) => t.throws(() => plan(...parts), { name: 'Refusal', message });
  refused(/midpoint and GammaTGamma5\/Gamma5, .* to measurements\.kaon\.channels/, meson({ channels: channels[0] }));
  refused(/Z_A needs one at rest; .*same twist/, meson({ quarks: ['twisted', 'l'] }));
  refused(/Z_A needs one at rest/, meson({ source: 'point', momentum: [1, 0, 0] }));
  refused(/kaon is not a meson/, { type: 'bk', source: 'wall', quarks: ['s', 'l'] });
  refused(/once folded the range has 0/, meson(), { range: [8, 8] });
  t.notThrows(() => plan(meson({ quarks: ['twisted', 'twisted'] })));
});
