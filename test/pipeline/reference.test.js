/** One measurement of each kind against Grid's numbers. reference.check.js has them all, on both back ends. */
import { readFileSync } from 'node:fs';
import test from 'ava';
import { parse } from 'yaml';
import { measure, plan, samplesOf } from '../support/study.js';

const fixture = (name) => readFileSync(new URL(`../fixtures/reference/${name}`, import.meta.url));

const CHOSEN = { shifted: ['pion'], walls: ['kaon', 'single'], 'three-point': ['movingPion'] };

for (const [file, names] of Object.entries(CHOSEN)) {
  test.serial(`${file}.yaml gives Grid's numbers for ${names.join(' and ')}`, async (t) => {
    const study = parse(String(fixture(`${file}.yaml`)));
    const measurements = Object.fromEntries(names.map((name) => [name, study.measurements[name]]));
    const quicker = { ...study, measurements, solver: { tolerance: 1e-9 } };
    const found = await measure(plan(t, quicker, { 'small.nersc': fixture('small.nersc') }));
    t.deepEqual(found.warnings, []);
    const expected = JSON.parse(fixture(`${file}.json`));
    for (const name of names) {
      for (const [channel, values] of Object.entries(expected[name])) {
        const errors = values.map(([re, im], time) => {
          const [[x], [y]] = [0, 1].map((part) => samplesOf(found[name], channel, time, part));
          return Math.hypot(x - re, y - im) / Math.hypot(re, im);
        });
        t.true(Math.max(...errors) < 1e-6, `${name} ${channel}: ${errors}`);
      }
    }
  });
}
