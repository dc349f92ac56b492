/** Identities that smearing, sinks and baryons must meet through whole solves. */
import test from 'ava';
import { neighbourTable, volume } from '../../../../dist/stages/support/lattice/geometry.js';
import { multiply } from '../../../../dist/stages/support/lattice/su3.js';
import { createProject, ran } from '../../../support/cli.js';
import { nersc, randomField } from '../../../support/gauge-files.js';
import {
  everyPoint,
  lattice,
  onRoughField,
  pion,
  scattersAround,
  studyOf,
  threePoint,
  V3,
} from '../../../support/noise.js';
import { normPlugin } from '../../../support/plugin.js';
import { noisyField, noisyMatrices } from '../../../support/solver.js';
import { measure, plan, smallStudy } from '../../../support/study.js';

const smearing = { width: 1.2, iterations: 5 };
const kaon = { type: 'meson', quarks: ['s', 'l'], channels: ['pseudoscalar', 'GammaTGamma5/Gamma5'] };
const xi = { type: 'baryon', quarks: ['s', 'l'] };
const omega = { type: 'baryon', quarks: ['s', 's'], channels: ['decuplet'] };
const precise = { solver: { tolerance: 1e-11 } };
const twisted = {
  ...precise,
  quarks: { l: { mass: 0.2, twist: [0.2, 0, 0] }, s: { mass: 0.3, twist: [0, 0.4, -0.1] } },
};

const at = (sink, kinds) => Object.fromEntries(Object.entries(kinds).map(([name, keys]) => [name, { ...keys, sink }]));

function agree(t, found, expected, factors) {
  for (const [name, factor] of Object.entries(factors)) {
    const difference = found[name].values.map((value, k) => value - factor * expected[name].values[k]);
    t.true(Math.hypot(...difference) < 1e-8 * Math.hypot(...found[name].values), name);
  }
}

function transformed({ lattice, links }) {
  const g = noisyMatrices(volume(lattice), 3, 'gauge');
  const next = neighbourTable(lattice);
  const half = new Float64Array(18);
  const changed = new Float64Array(links.length);
  for (let site = 0; site < volume(lattice); site++)
    for (let mu = 0; mu < 4; mu++) {
      multiply(half, 0, g, 18 * site, links, 18 * (4 * site + mu), false, false);
      multiply(changed, 18 * (4 * site + mu), half, 0, g, 18 * next[8 * site + mu], false, true);
    }
  return { lattice, links: changed };
}

test.serial('smeared mesons, baryons and three-point functions are gauge invariant', async (t) => {
  const field = noisyField([4, 2, 2, 4]);
  const kinds = { ...at(smearing, { kaon, xi, omega }), threePoint: { ...threePoint, initial: 's' } };
  const study = studyOf(
    { unit: { lattice: field.lattice } },
    { type: 'Point', origins: [1, 0, 1, 2], smearing },
    kinds,
    twisted,
  );
  const on = (links) => measure(plan(t, study), { 'load.unit': links });
  agree(t, await on(transformed(field)), await on(field), { kaon: 1, xi: 1, omega: 1, threePoint: 1 });
});

test.serial('moving a smeared source is shifting the field, also across the boundary in time', async (t) => {
  const files = { lat: nersc(randomField([4, 2, 2, 4], 1)) };
  const kinds = at(smearing, { kaon, xi: { ...xi, momentum: [1, 0, 0] } });
  const from = (origins, start) =>
    measure(
      plan(t, studyOf({ files: 'lat', shift: { start } }, { type: 'Point', origins, smearing }, kinds, twisted), files),
    );
  agree(t, await from([3, 1, 0, 2], [0, 0, 0, 0]), await from([0, 0, 0, 0], [3, 1, 0, 2]), { kaon: 1, xi: 1 });
});

const free = (t, source, kinds) =>
  measure(plan(t, studyOf({ unit: { lattice: [4, 2, 2, 4] } }, source, kinds, twisted)));

test.serial('free quarks may as well be smeared at the sink as at the source', async (t) => {
  const atSource = await free(t, { type: 'Point', smearing }, { kaon, xi, omega });
  agree(t, await free(t, { type: 'Point' }, at(smearing, { kaon, xi, omega })), atSource, { kaon: 1, xi: 1, omega: 1 });
});

test.serial('from a free wall, a wall sink gives one more V₃ for each quark but the first', async (t) => {
  const { walled, xiWalled, ...local } = await free(
    t,
    { type: 'GFWall' },
    { kaon, xi, ...at('wall', { walled: kaon, xiWalled: xi }) },
  );
  agree(t, { kaon: walled, xi: xiWalled }, local, { kaon: 16, xi: 16 * 16 });
});

test.serial('smeared noise scatters around V₃ smeared points', async (t) => {
  const kinds = { pion: { ...pion, sink: smearing } };
  const exact = await onRoughField(t, 1, { ...everyPoint, smearing }, kinds);
  const noisy = await onRoughField(t, 150, { type: 'Z2PSWall', times: [4], smearing }, kinds);
  scattersAround(t, noisy.pion, exact.pion, 'pseudoscalar', V3);
});

test.serial('a wall sink stops at a field that was never fixed, before any solve', async (t) => {
  const study = studyOf({ files: 'lat' }, { type: 'GFWall' }, at('wall', { kaon }), { gaugeFix: false });
  const project = createProject(t, { lat: nersc(randomField(lattice, 1)), 'study.yaml': study });
  const { status, stdout, stderr } = await project.zedtwo('run', 'study.yaml', '--json');
  t.is(status, 1);
  t.regex(stderr, /not in Coulomb gauge.*wall sink.*remove "gaugeFix: false"/);
  t.falsy(ran(JSON.parse(stdout)).invert);
});

test.serial(
  'with averaging, new sinks solve nothing, serve plug-ins, and go out to Hadrons files and back',
  async (t) => {
    const origins = [0, 3].map((time) => [0, 0, 0, time]);
    const study = (measurements) =>
      smallStudy({
        ensemble: { files: 'lat' },
        sources: { fat: { type: 'Point', origins, smearing, approximate: { tolerance: 1e-3 } } },
        measurements,
      });
    const local = { type: 'meson', source: 'fat', quarks: ['s', 's'] };
    const own = { type: 'norm', source: 'fat', quarks: ['s'], params: { times: 1 } };
    const both = { ...omega, source: 'fat', channels: ['octet', 'decuplet'] };
    const project = createProject(t, {
      ...normPlugin(1),
      lat: nersc(randomField(lattice, 1)),
      'study.yaml': study({ local }),
      'back.yaml': { measurements: { omega: { type: 'import', file: 'out/omega.{trajectory}.h5' } } },
    });
    await project.json('run', 'study.yaml');
    project.write('study.yaml', study(at(smearing, { smeared: local, own, omega: both })));
    const words = ['study.yaml', '--plugin', 'norm.mjs'];
    t.deepEqual(Object.keys(ran(await project.json('run', ...words))).sort(), ['collect', 'contract']);
    const { measurements } = await project.json('export', ...words);
    const [norm] = measurements.own.channels.norm;
    const [meson] = measurements.smeared.channels.pseudoscalar;
    t.true(norm.every(([re], time) => Math.abs(re / meson[time][0] - 1) < 1e-12));
    t.is((await project.json('list')).inversions[0].source, 'Point, width 1.2 in 5 steps');

    t.like(await project.zedtwo('export', ...words, '--format', 'hadrons', '--out', 'out'), { status: 0 });
    await project.json('run', 'back.yaml');
    t.deepEqual((await project.json('export', 'back.yaml')).measurements.omega.channels, measurements.omega.channels);
  },
);
