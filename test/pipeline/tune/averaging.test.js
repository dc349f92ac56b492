import test from 'ava';
import { gainOf, matchedActions, scatterOf } from '../../../dist/pipeline/tune/averaging.js';

test('a shorter fifth dimension keeps b − c and Ls (b + c)', (t) => {
  t.deepEqual(matchedActions({ ls: 16, b: 1, c: 0 }), [
    { ls: 12, b: 1.167, c: 0.167 },
    { ls: 8, b: 1.5, c: 0.5 },
  ]);
  t.deepEqual(matchedActions({ ls: 12, b: 1.5, c: 0.5 }).at(-1), { ls: 6, b: 2.5, c: 1.5 });
  t.deepEqual(matchedActions({ ls: 4, b: 1, c: 0 }), []);
});

test('the scatter is that between sources, whatever the offset of each configuration', (t) => {
  const data = (...values) => ({
    trajectories: [0, 1],
    probes: [{}, {}],
    channels: ['c'],
    T: 1,
    values: Float64Array.from(values.flatMap((x) => [x, 0])),
  });
  t.is(scatterOf(data(0, 4, 10, 18), data(7, 10, 0, 6)), 0.25);
  t.is(scatterOf(data(3, 3, 5, 5), data(7, 10, 0, 6)), undefined);
  t.is(gainOf(16, 1, 3 / 16, 0), 4);
  t.is(gainOf(16, 1, 3 / 16, 1), 0.25);
});
