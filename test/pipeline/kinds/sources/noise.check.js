/** The noisy sources against the exact ones, in every kind of measurement. */
import test from 'ava';
import {
  bk,
  byTrajectory,
  everyPoint,
  onRoughField,
  pion,
  scattersAround,
  threePoint,
  V3,
} from '../../../support/noise.js';
import { errorOfMean, mean, samplesOf } from '../../../support/study.js';

test.serial('Z2PSWall and Z2SEMWall scatter around the exact volume average', async (t) => {
  const kinds = { meson: { ...pion, channels: ['pseudoscalar', 'midpoint'] }, threePoint };
  const rho = { ...pion, channels: ['vector'] };
  const exact = await onRoughField(t, 1, everyPoint, { ...kinds, rho });
  const ps = await onRoughField(t, 400, { type: 'Z2PSWall', times: [4] }, kinds);
  const sem = await onRoughField(t, 100, { type: 'Z2SEMWall', times: [4] }, { ...kinds, rho });
  for (const noisy of [ps, sem]) {
    for (const channel of kinds.meson.channels) scattersAround(t, noisy.meson, exact.meson, channel, V3);
    scattersAround(t, noisy.threePoint, exact.threePoint, 'GammaT', V3);
  }
  scattersAround(t, sem.rho, exact.rho, 'vector', V3);
});

for (const [type, count] of Object.entries({ Z2PSGFWall: 150, Z2SEMGFWall: 40 })) {
  test.serial(`${type} scatters around GFWall, for B_K only with distinct hits`, async (t) => {
    const exact = await onRoughField(t, 1, { type: 'GFWall' }, { pion, bk });
    const noisy = await onRoughField(t, count, { type, hits: 6 }, { pion, bk, same: { ...bk, hitPairs: 'same' } });
    scattersAround(t, noisy.pion, exact.pion, 'pseudoscalar');
    for (const channel of exact.bk.channels) scattersAround(t, noisy.bk, exact.bk, channel);
    const same = byTrajectory(noisy.same, 'oneTrace', 2);
    const [expected] = samplesOf(exact.bk, 'oneTrace', 2);
    t.true(Math.abs(mean(same) - expected) > 5 * errorOfMean(same), `${mean(same)}, against ${expected}`);
  });
}
