/** How smearing, sinks and baryons are planned, refused and fitted. */
import test from 'ava';
import { tableOf } from '../../../../dist/stages/support/data/result.js';
import { agrees, analyse, normal, T } from '../../../support/model.js';
import { nodesOf, plan, refusal, smallStudy } from '../../../support/study.js';

const smearing = { width: 1.5, iterations: 8 };
const sources = {
  noise: { type: 'Z2PSWall' },
  point: { type: 'Point' },
  fat: { type: 'Point', smearing },
  wall: { type: 'GFWall' },
};
const meson = (source, more) => ({ type: 'meson', source, quarks: ['s', 'l'], ...more });
const baryon = (source, more) => ({ type: 'baryon', source, quarks: ['s', 'l'], ...more });
const studyOf = (measurements, more) => smallStudy({ sources, measurements, ...more });

test('all sinks and baryons share their solves, and quarks of one twist a smeared source', (t) => {
  const measurements = { a: meson('fat'), b: meson('fat', { sink: smearing }), c: baryon('fat', { sink: smearing }) };
  const counts = (twist) => {
    const planned = plan(t, studyOf(measurements, { quarks: { l: { mass: 0.1 }, s: { mass: 0.2, twist } } }));
    return ['invert', 'source.smeared'].map((stage) => nodesOf(planned, stage).length);
  };
  t.deepEqual(counts([0, 0, 0]), [24, 1]);
  t.deepEqual(counts([0.5, 0, 0]), [24, 2]);
});

test('what has no meaning is refused, with what to use instead', (t) => {
  const generate = { lattice: [4, 4, 4, 8], action: 'wilson', beta: 6, count: 4 };
  const fitted = (keys) => ({
    ensemble: { generate },
    results: { r: { type: 'mass', of: 'm', range: [1, 3], ...keys } },
  });
  for (const [m, pattern, more] of [
    [baryon('noise'), /m\.source: .*three quarks; use a Point or GFWall/],
    [baryon('point', { channels: 'decuplet' }), /m\.quarks: .*give \[s, s\] or \[l, l\]/],
    [baryon('wall', { momentum: [1, 0, 0] }), /m\.momentum: .*twist/],
    [baryon('fat', { sink: 'Wall' }), /m\.sink: a wall sink needs Coulomb gauge.*use a GFWall/],
    [meson('noise', { sink: 'wall' }), /m\.sink: .*use a Z2PSGFWall/],
    [
      meson('wall', { sink: 'wall' }),
      /gaugeFix: measurements\.m needs Coulomb/,
      { ensemble: { generate }, gaugeFix: false },
    ],
    [meson('point', { sink: { width: 4, iterations: 23 } }), /m\.sink\.iterations: .*unstable.*at least 24/],
    [meson('point', { sink: 'smeared' }), /m\.sink: expected point, wall, or \{ width, iterations \}/],
    [meson('point', { sink: smearing, channels: 'midpoint' }), /m\.channels: .*point sink only/],
    [
      meson('w'),
      /w\.smearing: .*smear a Point, Z2PSWall or Z2SEMWall/,
      { sources: { w: { type: 'Z2SEMGFWall', smearing } } },
    ],
    [meson('fat', { sink: smearing }), /r\.of: .*needs a point sink/, fitted({ type: 'residual-mass' })],
    [baryon('point'), /r\.symmetry: .*opposite parity/, fitted({ symmetry: 'odd' })],
    [baryon('point'), /r\.range: .*before t = 4/, fitted({ range: [4, 7] })],
  ])
    t.regex(refusal(t, studyOf({ m }, more)), pattern);
});

test('a simultaneous fit ties no amplitudes of differently smeared ends together', (t) => {
  const ensemble = { generate: { lattice: [4, 4, 4, 8], action: 'wilson', beta: 6, count: 4 } };
  const decay = { type: 'three-point', source: 'fat', initial: 's', final: 's', spectator: 'l', separation: 4 };
  const measurements = { local: meson('point'), fat: meson('fat'), sunk: meson('point', { sink: smearing }), decay };
  const joint = (...entries) => {
    const correlators = entries.map((one) => ({ particle: 'K', range: [1, 3], ...one }));
    return studyOf(measurements, {
      ensemble,
      results: { r: { type: 'simultaneous', particles: { K: { states: 1 } }, correlators } },
    });
  };
  const three = { of: 'decay', channel: 'GammaT', particle: ['K', 'K'], separation: 4, current: 'V' };
  t.regex(refusal(t, joint({ of: 'local' }, { of: 'fat' })), /fat and local differ.*operators: \[local, smeared\]/);
  t.regex(refusal(t, joint({ of: 'fat' }, three)), /decay has a smeared source and a point sink/);
  const operators = ['local', 'smeared'];
  t.notThrows(() =>
    plan(t, joint({ of: 'local' }, { of: 'fat', operators }, { of: 'sunk', operators }, { ...three, operators })),
  );
});

test("a baryon's mass comes from the forward half, though the backward one has a signal too", (t) => {
  const mass = (keys) => ({ type: 'mass', of: 'xi', correlated: true, ...keys });
  const results = {
    late: mass({ range: [5, 7] }),
    two: mass({ range: [1, 7], states: 2 }),
    auto: mass({ range: 'auto' }),
  };
  const found = analyse(t, { measurements: { xi: baryon('point') }, results }, ({ trajectory, time, t: slice }) => {
    const C = Math.exp(-0.9 * slice) - 0.5 * Math.exp(-2 * slice) - Math.exp(-1.4 * (T - slice));
    return C * (1 + 0.02 * normal(trajectory, time, slice));
  });
  for (const result of Object.values(found)) {
    const { summary } = result;
    agrees(t, summary, 0.9);
    t.true(summary.error < 0.01);
    t.is(tableOf(result, 'correlator').at(-1).t, T / 2 - 1);
  }
  agrees(t, { value: found.two.summary.E1, error: found.two.summary.E1Error }, 2);
});
