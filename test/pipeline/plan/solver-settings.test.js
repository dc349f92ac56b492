/** The table in docs/store.md of what a change of `solver.storage` repeats. */
import test from 'ava';
import { approximateSettings, exactSettings } from '../../../dist/pipeline/plan/solver-settings.js';
import { splitParams } from '../../../dist/pipeline/plan/nodes.js';
import { approximateInvert } from '../../../dist/stages/propagators/invert/approximate.js';
import { invert } from '../../../dist/stages/propagators/invert/index.js';

/** Whether `single` and `double` each give another recipe than no `storage` does. */
function repeats(stage, settingsOf) {
  const recipe = (storage) => JSON.stringify(splitParams({ stage, params: settingsOf(storage) }).params);
  return ['single', 'double'].map((storage) => recipe(storage) !== recipe(undefined));
}

test('a change of precision repeats fine and approximate solves, and no others', (t) => {
  const exact = (tolerance) => (storage) => exactSettings({}, { tolerance, storage });
  t.deepEqual(repeats(invert, exact(1e-7)), [false, false]);
  t.deepEqual(repeats(invert, exact(1e-10)), [true, false]);
  const approximate = (storage) => approximateSettings({}, { storage }, {});
  t.deepEqual(repeats(approximateInvert, approximate), [false, true]);
});
