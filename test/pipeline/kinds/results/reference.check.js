/** Fits to the HPQCD collaboration's η_s correlators, against those of an independent program. */
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import test from 'ava';
import { createProject } from '../../../support/cli.js';
import { near } from '../../../support/model.js';

const shared = (name) => fileURLToPath(new URL(`../../../../../shared/correlators/${name}`, import.meta.url));
const { fits } = JSON.parse(readFileSync(shared('expected.json'), 'utf8'));

test('every fit of expected.json agrees', async (t) => {
  const measurements = { ...fits.map(({ file, tag }) => ({ type: 'import', file: shared(file), tag })) };
  const results = { ...fits.map(({ range, bin, correlated }, k) => ({ type: 'mass', of: k, range, bin, correlated })) };
  const found = await createProject(t, { 'study.yaml': { measurements, results } }).json('run', 'study.yaml');
  t.true(fits.length > 0);
  for (const [k, expected] of fits.entries()) {
    const { value, amplitude, error, chi2, dof } = found.results[k];
    near(t, value / expected.mass, 1, 1e-7);
    near(t, amplitude / expected.amplitude, 1, 1e-6);
    near(t, error / expected.error, 1, 1e-4);
    near(t, chi2 / expected.chi2, 1, 1e-4);
    t.is(dof, expected.dof);
  }
});
