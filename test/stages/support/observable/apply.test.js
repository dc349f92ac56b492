import test from 'ava';
import { apply, applyArray } from '../../../../dist/stages/support/observable/apply.js';
import { ObservableReader, storeObservables } from '../../../../dist/stages/support/observable/artifact.js';
import { covarianceOf, errorOf } from '../../../../dist/stages/support/observable/covariance.js';
import { independent } from '../../../../dist/stages/support/observable/observable.js';
import { average, meanOf, near, normals, upTo } from '../../../support/chains.js';

/** The means of some series of one ensemble. `ways` has the bins and the kind of error of each. */
function meansOf(series, ways = []) {
  const reader = new ObservableReader(series.map(() => ({ ensemble: 0 })));
  return series.map((numbers, k) => reader.read(meanOf(numbers, {}, ways[k]), [k]).get('value'));
}

const inverse = ([a, b, c, d]) => [d, -b, -c, a].map((x) => x / (a * d - b * c));
const product = ([a, b, c, d, e, f, g, h]) => [a * e + b * g, a * f + b * h, c * e + d * g, c * f + d * h];
const noisyMatrix = (next) => [2, 0.5, 0.7, 3].map((centre) => upTo(48, () => centre + 0.2 * next()));

test('a matrix of observables is inverted on every jackknife sample', (t) => {
  const series = noisyMatrix(normals('matrix'));
  const found = applyArray(inverse, meansOf(series));
  const samples = upTo(48, (k) => inverse(series.map((numbers) => average(numbers.toSpliced(k, 1)))));
  for (const [entry, observable] of found.entries()) {
    const values = samples.map((sample) => sample[entry]);
    const error = Math.hypot(...values.map((x) => x - average(values))) * Math.sqrt(47 / 48);
    near(t, errorOf(observable) / error, 1, 1e-9);
  }
});

test('a matrix times its inverse has no error, whatever its bins and sources', (t) => {
  for (const seed of upTo(5)) {
    const means = meansOf(noisyMatrix(normals('identity', seed)), [{}, { size: 3 }, { size: 4 }, { gamma: true }]);
    const scale = independent(1, 0.05);
    const matrix = means.map((mean) => apply((x, factor) => x * factor, mean, scale));
    const identity = applyArray(product, [...matrix, ...applyArray(inverse, matrix)]);
    for (const [entry, expected] of [1, 0, 0, 1].entries()) {
      near(t, identity[entry].value, expected, 1e-14);
      near(t, errorOf(identity[entry]), 0, 1e-9);
    }
  }
});

test('stored observables keep their covariance', (t) => {
  const means = meansOf(noisyMatrix(normals('stored')), [{}, { size: 4 }]);
  const scale = independent(1, 0.05);
  const before = means.map((mean) => apply((x, factor) => x * factor, mean, scale));
  const observables = storeObservables({ ...before }, 4);
  const after = new ObservableReader(upTo(5, () => ({ ensemble: 0 }))).read({ observables }, upTo(5));
  t.deepEqual(covarianceOf([...after.values()]), covarianceOf(before));
});
