/** Noisy and exact measurements side by side, on a lattice small enough to know the exact ones. */
import { gaugeFix } from '../../dist/stages/gauge/gauge-fix/index.js';
import { openMachine } from '../../dist/stages/support/kernels/machine.js';
import { noisyField } from './solver.js';
import { errorOfMean, mean, measure, plan, samplesOf, smallStudy } from './study.js';

export const lattice = [2, 2, 2, 6];
export const V3 = 8;
export const T = 6;

export const pion = { type: 'meson', quarks: ['l', 'l'] };
export const bk = { type: 'bk', quarks: ['l', 'l'] };
export const threePoint = { type: 'three-point', initial: 'l', final: 'l', spectator: 'l', separation: 3 };

/** Every site of the time slice 4. */
export const everyPoint = {
  type: 'Point',
  origins: Array.from({ length: V3 }, (_, site) => [site & 1, (site >> 1) & 1, site >> 2, 4]),
};

/** A study in which all measurements have one source. */
export function studyOf(ensemble, source, kinds, more) {
  const measurements = Object.entries(kinds).map(([name, keys]) => [name, { ...keys, source: 'source' }]);
  return smallStudy({ ensemble, sources: { source }, measurements: Object.fromEntries(measurements), ...more });
}

async function fixedRoughField() {
  const machine = await openMachine({ backend: 'auto', threads: 1 });
  const context = { machine: async () => machine, note() {}, progress() {} };
  const params = { tolerance: 1e-14, maxIterations: 20000 };
  return gaugeFix.run(params, { field: noisyField(lattice) }, context).finally(() => machine.close());
}

/** On `count` copies of one rough field in Coulomb gauge, each with its own noise. The solves are well within that noise. */
export async function onRoughField(t, count, source, kinds) {
  const study = studyOf({ unit: { lattice, count } }, source, kinds, { solver: { tolerance: 1e-4 } });
  return measure(plan(t, study), { 'load.unit': await fixedRoughField() });
}

/** The mean over the probes of each trajectory. Trajectories are independent, and pairs of hits are not. */
export function byTrajectory(measured, channel, time) {
  const samples = samplesOf(measured, channel, time);
  const { length } = measured.probes;
  return measured.trajectories.map((_, k) => mean(samples.slice(k * length, (k + 1) * length)));
}

/** Within four errors of the exact value, with errors small enough for that to mean something. */
export function scattersAround(t, noisy, exact, channel, factor = 1) {
  for (const time of [1, 2]) {
    const samples = byTrajectory(noisy, channel, time);
    const value = mean(samples);
    const error = errorOfMean(samples);
    const expected = factor * mean(samplesOf(exact, channel, time));
    const message = `${channel}, t = ${time}: ${value} ± ${error}, against ${expected}`;
    t.true(Math.abs(value - expected) < 4 * error && error < 0.1 * Math.abs(expected), message);
  }
}
