import test from 'ava';
import { analyse } from '../../../support/analyse.js';
import { markov, near, normals, upTo } from '../../../support/chains.js';
import { placedAt, read, refuses, table } from '../../../support/correlator-files.js';

const T = 32;
const baryon = (t) => Math.exp(-0.5 * t) - Math.exp(-0.8 * (T - t));

function rowsOf(shape, count = 20) {
  const next = normals('baryon');
  return upTo(count, () => markov(next, upTo(T), 0.9).map((x, t) => shape(t) * (1 + 0.02 * x)));
}
const placed = (shape, source, sign, count) => table(rowsOf(shape, count).map((row) => placedAt(row, source, sign)));
const fitOf = (t, text, keys, result) =>
  analyse(
    t,
    { c: { type: 'import', file: 'c.txt', ...keys } },
    { m: { type: 'mass', of: 'c', ...result } },
    { 'c.txt': text },
  );

test('a change of sign at the boundary is noticed from one source, wherever it is', (t) => {
  const staggered = (time) => Math.exp(-0.5 * time) * (1 + 2 * (-1) ** time);
  for (const shape of [baryon, staggered])
    for (const sourceTime of upTo(13, (k) => 18 + k))
      refuses(t, placed(shape, sourceTime, -1), /set antiperiodic: true/, { sourceTime });
  t.regex(read(placed(baryon, 5, -1), { sourceTime: 5 }).warnings.join(), /wrong from t = 27 on/);
  const text = placed(baryon, 24, -1);
  const { m } = fitOf(t, text, { sourceTime: 24, antiperiodic: true }, { range: [4, 12] });
  near(t, m.value, 0.5, 3 * m.error);
});

test('periodic baryons, odd mesons and true zeros are not taken for a change of sign', (t) => {
  const odd = (time) => Math.sinh(0.3 * (T / 2 - time)) + 1e-9;
  const onLinks = (time) => Math.sinh(0.3 * (T / 2 - time - 0.5));
  const crossing = (time) => Math.exp(-time) * (1 - Math.exp(0.3 * (7.5 - time)));
  const threePoint = (time) => (time < 16 ? 1 : -1);
  for (const shape of [baryon, odd, onLinks, crossing, threePoint])
    for (const sourceTime of upTo(T))
      t.deepEqual(
        read(placed(shape, sourceTime, 1), { sourceTime, transposed: false, interleaved: false }).warnings.filter(
          (text) => /antiperiodic/.test(text),
        ),
        [],
      );
});

test('no fit crosses a change of sign in data that were rolled before', (t) => {
  const text = table(rowsOf((time) => (time < 8 ? 1 : -1) * baryon(time)));
  for (const keys of [{ range: [4, 12] }, { range: [2, 12], states: 2 }, { range: 'auto' }])
    t.throws(() => fitOf(t, text, {}, { symmetry: 'none', ...keys }), { message: /abruptly at t = 8/ });
  near(t, fitOf(t, text, {}, { symmetry: 'none', range: [2, 7] }).m.value, 0.5, 0.005);
});

test('a baryon is not folded, however few its samples, unless its halves are alike or the result asks', (t) => {
  const few = placed(baryon, 0, 1, 3);
  const symmetryOf = (text, keys, result) => fitOf(t, text, keys, { range: [4, 10], ...result }).m.symmetry;
  t.is(symmetryOf(few, { tag: 'Nucleon' }), 'none');
  t.is(symmetryOf(few, { antiperiodic: true }), 'none');
  t.is(symmetryOf(few, { tag: 'nucleon' }, { symmetry: 'odd' }), 'odd');
  const unprojected = placed((time) => Math.cosh(0.5 * (T / 2 - time)), 0, 1);
  t.is(symmetryOf(unprojected, { tag: 'nucleon' }), 'even');
  t.regex(read(placed(baryon, 9, -1), { tag: ['nucleon'] }).warnings.join(), /peaks at t = 9.*sourceTime/);
});
