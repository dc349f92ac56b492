import test from 'ava';
import { agrees, analyse, asText, cosh, near, normal, planModel } from '../../../support/model.js';

const AXIAL = 'GammaTGamma5/Gamma5';
const smearing = { width: 1.5, iterations: 8 };
const sources = {
  point: { type: 'Point' },
  fat: { type: 'Z2PSWall', smearing },
  fatPoint: { type: 'Point', smearing },
  wall: { type: 'GFWall' },
};
const meson = (source, more) => ({ type: 'meson', source, quarks: ['s', 'l'], ...more });
const local = (source) => meson(source, { channels: ['pseudoscalar', 'midpoint', AXIAL] });
const measurements = {
  LL: local('point'),
  LS: local('fat'),
  SS: meson('fat', { sink: smearing }),
  pointSS: meson('fatPoint', { sink: smearing }),
  LW: local('wall'),
  WW: meson('wall', { sink: 'wall' }),
};
const decay = (of, more) => ({ type: 'decay-constant', of, range: [3, 8], ...more });

const V = 512;
const m = 0.4;
const f = 0.1;
const ZA = 0.75;
const mRes = 0.003;
/** What the axial current gives in place of f. */
const fAxial = (f * m) / (2 * Math.sinh(m / 2));

/** States that obey the Ward identity. `excited` is the overlap of a second one, over that of the first. */
const states =
  (noise, excited = 0) =>
  ({ spec: { source, sink }, trajectory, channel, t }) => {
    const masses = 0.14 + 2 * mRes;
    const P = (f * m * m) / masses;
    const term = (E, overlaps) => {
      const from = overlaps[source.gauge === 'Coulomb' ? 'wall' : source.smearing ? 'smeared' : 'point'];
      const to = overlaps[typeof sink === 'string' ? sink : 'smeared'];
      const current = { midpoint: mRes, [AXIAL]: -masses / (2 * Math.sinh(E / 2)) / ZA }[channel] ?? 1;
      return (((source.wall ? V : 1) * current * from * to) / (2 * E)) * cosh(E, t, channel === AXIAL ? -1 : 1);
    };
    const second = term(1.1, { point: excited * P, smeared: 0.01 * excited, wall: -9 * excited });
    const jitter = 1 + noise * normal(trajectory, source.name, JSON.stringify(sink), channel, t);
    return (term(m, { point: P, smeared: 0.03, wall: 40 }) + second) * jitter;
  };

test('on exact data every source gives the same f, and the axial current differs by m / 2 sinh(m / 2)', (t) => {
  const routes = ['LL', 'LS', 'SS', ['SS', 'LS'], ['LS', 'pointSS'], 'LW'];
  const results = {
    ...routes.flatMap((of) => [decay(of), decay(of, { current: 'axial', axialRenormalisation: ZA })]),
    ZA: { type: 'axial-renormalisation', of: 'LS', range: [2, 7] },
    own: decay('LW', { current: 'axial' }),
    named: decay('LW', { axialRenormalisation: 'ZA' }),
  };
  const found = analyse(t, { count: 2, sources, measurements, results }, states(0));
  for (const k of routes.keys()) {
    near(t, found[2 * k].summary.value, f, 1e-10);
    near(t, found[2 * k + 1].summary.value, fAxial, 1e-10);
  }
  for (const { summary } of [found.own, found.named])
    near(t, summary.value, (fAxial * found.ZA.summary.value) / ZA, 1e-10);
  t.regex(asText({ own: found.own }), /mass 0\.4\S*, Z_A 0\.75/);
});

test('two sinks are fitted with every kind of error, and a model average removes an excited state', (t) => {
  const parts = { count: 30, sources, measurements };
  const results = {
    plain: decay('LS'),
    full: decay('LS', { correlated: true }),
    boot: decay('LW', { errors: 'bootstrap', samples: 50 }),
    slow: decay('LW', { errors: 'gamma' }),
  };
  const found = analyse(t, { ...parts, results }, states(0.02));
  for (const { summary } of Object.values(found)) {
    agrees(t, summary, f);
    t.is(summary.dof, 9);
    t.true(summary.error < 0.02 * f);
  }
  near(t, found.full.summary.expectedChi2, 9, 1e-6);

  const given = { range: 'auto', residualMass: mRes };
  const early = { best: decay('LW', given), early: decay('LW', { ...given, range: [1, 8] }) };
  const { best, early: biased } = analyse(t, { ...parts, results: early }, states(0.01, 2));
  agrees(t, best.summary, f);
  t.true(best.summary.error < 0.03 * f);
  t.true(Math.abs(biased.summary.value - f) > 5 * biased.summary.error);
});

test('a source without its matching sink is refused, with what to add', (t) => {
  const refused = (message, x, measurements) =>
    t.throws(() => planModel(t, { count: 4, sources, measurements, results: { x } }), { name: 'Refusal', message });
  const { LS, SS } = measurements;
  const add =
    /add the measurement \{ type: meson, source: fat, quarks: \[s, l\], sink: \{ width: 1.5, iterations: 8 \} \}/;
  const wider = meson('fat', { sink: { width: 2, iterations: 8 } });
  refused(add, decay('LS'), { LS, wider, pion: { ...SS, quarks: ['l', 'l'] } });
  refused(/add the measurement .*channels: \[pseudoscalar, midpoint\]/, decay('SS'), { SS });
  refused(/neither a point nor like its source/, decay('wider'), { LS, wider });
  refused(/WW is not the partner of LS/, decay(['LS', 'WW']), measurements);
  refused(/needs no second measurement/, decay(['LL', 'SS']), measurements);
  refused(/is local, so name a measurement like it with no sink/, decay('SL'), {
    SL: meson('point', { sink: smearing }),
  });
  refused(
    /residualMass: this belongs to current: pseudoscalar/,
    decay('LL', { current: 'axial', residualMass: 0 }),
    measurements,
  );
  refused(/Z_A needs a point sink/, { type: 'axial-renormalisation', of: 'SS', range: [2, 7] }, { SS });
});
