/** Identities that sources, solves and contractions must meet together. */
import test from 'ava';
import { nersc, randomField } from '../../../support/gauge-files.js';
import {
  bk,
  everyPoint,
  lattice,
  onRoughField,
  pion,
  scattersAround,
  studyOf,
  T,
  threePoint,
  V3,
} from '../../../support/noise.js';
import { measure, plan, samplesOf } from '../../../support/study.js';

for (const [type, exactSource, factor] of [
  ['Z2PSWall', everyPoint, V3],
  ['Z2PSGFWall', { type: 'GFWall', times: [4] }, 1],
]) {
  test.serial(`the pion from ${type} scatters around its exact value`, async (t) => {
    const exact = await onRoughField(t, 1, exactSource, { pion });
    const noisy = await onRoughField(t, 150, { type, times: [4] }, { pion });
    scattersAround(t, noisy.pion, exact.pion, 'pseudoscalar', factor);
  });
}

for (const [method, times, slices] of [
  ['single-wall', [4], [1, 2, 3, 4, 5]],
  ['two-wall', [1, 5], [2, 3, 4]],
]) {
  test.serial(`${method} B_K, B₄ and B₅ are 1 on the unit gauge, away from the walls`, async (t) => {
    const keys = { ...bk, quarks: ['s', 'l'], method };
    const kinds = { bk: keys, mixing: { ...keys, type: 'mixing' } };
    const free = studyOf({ unit: { lattice } }, { type: 'GFWall', times }, kinds, {
      solver: { tolerance: 1e-12 },
    });
    const { bk: measured, mixing } = await measure(plan(t, free));
    for (const time of slices) {
      const [two, one, axial1, axial2] = measured.channels.map((channel) => samplesOf(measured, channel, time)[0]);
      const B = (V3 * 2 * (two - one)) / ((8 / 3) * axial1 * axial2);
      t.true(Math.abs(B - 1) < 1e-8, `t = ${time}: ${B}`);
      const at = (channel) => samplesOf(mixing, channel, time)[0];
      const densities = at('pseudoscalar1') * at('pseudoscalar2');
      const B1 = (V3 * at('Q1')) / ((8 / 3) * at('axial1') * at('axial2'));
      const B4 = (V3 * at('Q4')) / ((5 / 3) * densities);
      const B5 = (V3 * at('Q5')) / densities;
      t.true(Math.abs(B1 - B) < 1e-12, `t = ${time}: ${B1}`);
      t.true(Math.abs(B4 - 1) < 1e-8 && Math.abs(B5 - 1) < 1e-8, `t = ${time}: ${B4}, ${B5}`);
    }
  });
}

test.serial('moving a wall is shifting the field, also across the boundary in time', async (t) => {
  const files = { lat: nersc(randomField(lattice, 1)) };
  const from = (time, start) => {
    const more = { gaugeFix: false, solver: { tolerance: 1e-11 } };
    const source = { type: 'GFWall', times: [time] };
    return measure(plan(t, studyOf({ files: 'lat', shift: { start } }, source, { pion, bk, threePoint }, more), files));
  };
  const moved = await from(T - 2, [0, 0, 0, 0]);
  const shifted = await from(0, [0, 0, 0, T - 2]);
  for (const name of ['pion', 'bk', 'threePoint']) {
    const difference = moved[name].values.map((value, k) => value - shifted[name].values[k]);
    t.true(Math.hypot(...difference) < 1e-9 * Math.hypot(...moved[name].values), name);
  }
  t.regex(moved.warnings.join(), /not in Coulomb gauge \(θ = \d\.\d\de/);
});
