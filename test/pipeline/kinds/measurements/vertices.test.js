/** What planning makes of a measurement of vertices, and what it refuses. */
import test from 'ava';
import { momentaProblem } from '../../../../dist/pipeline/kinds/measurements/vertices/momenta.js';
import { normals } from '../../../support/model.js';
import { blankNersc, nodesOf, plan, refusal, smallStudy } from '../../../support/study.js';

const A = [1, 1, 0, 0];
const B = [0, 1, 1, 0];
const C = [1, 0, 1, 0];
const vertices = (...momenta) => ({ type: 'vertices', quark: 'l', momenta });
const Z = { type: 'renormalisation', of: 'npr' };

const study = (measurements, results, changes) =>
  smallStudy({
    ensemble: { unit: { lattice: [4, 4, 4, 8], count: 2 } },
    measurements: { ...smallStudy().measurements, npr: vertices(A, B), ...measurements },
    results,
    ...changes,
  });

const legSolves = (planned) =>
  nodesOf(planned, 'invert').filter(({ inputs }) => inputs.source.stage.name === 'source.volume');

test('a leg that two measurements share is solved once', (t) => {
  t.is(legSolves(plan(t, study({ other: vertices(C, A), back: vertices(B, A) }))).length, 3 * 12);
});

test('a fraction in space is a twist, and a half in time is antiperiodic', (t) => {
  const [incoming] = legSolves(plan(t, study({ npr: vertices([1.25, 1.25, 0, 0], [0, 1.25, 1.25, 0]) })));
  t.like(incoming.params, { twist: [0.25, 0.25, 0], boundary: 'periodic' });
  t.deepEqual(incoming.inputs.source.params.wave, [1, 1, 0, 0]);
  const [half] = legSolves(plan(t, study({ npr: vertices([0.75, 0, 0, 1.5], [0, 0.75, 0, 1.5]) })));
  t.is(half.params.boundary, 'antiperiodic');
});

test('the momenta that a refusal suggests are accepted, on any lattice', (t) => {
  const next = normals('momenta');
  for (const lattice of [
    [8, 8, 8, 16],
    [6, 4, 10, 12],
  ])
    for (let round = 0; round < 10; round++) {
      const draw = () =>
        [0, 0, 0, 0].map((_, mu) => Math.round((mu < 3 ? 10 : 2) * Math.tanh(next())) / (mu < 3 ? 5 : 2));
      const message = momentaProblem(lattice, [draw(), draw()]);
      const suggested = message.match(/\[\[.*?\]\]/g).map((text) => JSON.parse(text));
      for (const pair of suggested) t.false(momentaProblem(lattice, pair), message);
    }
});

test('a pair that is nearly symmetric is mended by a small step', (t) => {
  const message = refusal(t, study({ npr: vertices(A, [0, 1, 1.1, 0]) }));
  t.regex(message, /npr\.momenta: RI\/SMOM needs symmetric momenta.*nearest.*\[\[1, 1, 0, 0\], \[0, 1, 1, 0\]\]/);
});

const REFUSED = {
  'zero momenta': [study({ npr: vertices([0, 0, 0, 0], [0, 0, 0, 0]) }), /symmetric.*nearest/],
  'a twist in time': [study({ npr: vertices([1, 0, 0, 0.3], B) }), /time component 0.3 .* the nearest is 0.5/],
  'a momentum beyond the zone': [study({ npr: vertices([3, 3, 0, 0], [0, 3, 3, 0]) }), /Brillouin zone/],
  'one momentum': [study({ npr: vertices(A) }), /the incoming and the outgoing momentum/],
  'an unknown quark': [study({ npr: { ...vertices(A, B), quark: 'u' } }), /npr\.quark: there is no quark "u"/],
  'a twisted quark': [study({}, {}, { quarks: { l: { mass: 0.1, twist: [0.1, 0, 0] } } }), /fractions in momenta/],
  'no action': [study({ pion: undefined }, {}, { action: undefined }), /action: missing/],
  'a mass of vertices': [study({}, { m: { type: 'mass', of: 'npr', range: [1, 3] } }), /use renormalisation/],
  'factors of a meson': [study({}, { Z: { ...Z, of: 'pion' } }), /name a measurement such as { type: vertices/],
  'a selection of hits': [study({}, { Z: { ...Z, hits: [0] } }), /a volume source has no hits/],
  'a negative Z_A': [study({}, { Z: { ...Z, axialRenormalisation: -1 } }), /must be positive/],
  'a mass as Z_A': [
    study({}, { m: { type: 'mass', of: 'pion', range: [1, 3] }, Z: { ...Z, axialRenormalisation: 'm' } }),
    /m is a mass; name an axial-renormalisation/,
  ],
  'Z_m without Z_A': [study({}, { Z, m: { type: 'expression', formula: 'Z.Zm' } }), /Z has no number "Zm"/],
};

for (const [what, [refused, message]] of Object.entries(REFUSED))
  test(`${what} is refused`, (t) => t.regex(refusal(t, refused), message));

test('one gauge file may stand for both configurations, with a warning, but not among others', (t) => {
  const files = { a: blankNersc([4, 4, 4, 4]), b: blankNersc([4, 4, 4, 4]) };
  const listing = (...names) => study({}, { Z }, { ensemble: { files: names } });
  t.regex(plan(t, listing('a', 'a'), files).warnings.join(), /that one configuration, and their errors mean nothing/);
  t.regex(refusal(t, listing('a', 'b', 'a'), files), /listed twice/);
});
