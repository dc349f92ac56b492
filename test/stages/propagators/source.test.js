import test from 'ava';
import { NOISY_TYPES } from '../../../dist/schemas/sources/noise.js';
import { sourceSlice } from '../../../dist/stages/support/data/source-field.js';
import { noiseSource } from '../../../dist/stages/propagators/noise.js';

const draw = (type, changes) =>
  noiseSource.run({ lattice: [2, 1, 1, 4], type, seed: 1, trajectory: 500, time: 2, hit: 0, ...changes });

for (const type of NOISY_TYPES) {
  test(`${type}: η η† averages to the unit matrix, on one site or between all`, (t) => {
    const hits = 1000;
    const size = 24;
    const sums = new Float64Array(2 * size * size);
    for (let hit = 0; hit < hits; hit++) {
      const source = draw(type, { hit });
      for (let column = 0; column < source.columns; column++) {
        const eta = sourceSlice(source, column);
        for (let i = 0, k = 0; i < 2 * size; i += 2) {
          for (let j = 0; j < 2 * size; j += 2) {
            sums[k++] += eta[i] * eta[j] + eta[i + 1] * eta[j + 1];
            sums[k++] += eta[i + 1] * eta[j] - eta[i] * eta[j + 1];
          }
        }
      }
    }
    const period = type.includes('GF') ? 12 : size;
    const wrong = sums.filter((total, k) => {
      const i = Math.floor(k / (2 * size));
      const j = (k >> 1) % size;
      const exact = (i - j) % period === 0;
      return Math.abs(total / hits - (exact && k % 2 === 0 ? 1 : 0)) > (exact ? 1e-12 : 4.5 / Math.sqrt(2 * hits));
    });
    t.is(wrong.length, 0);
  });
}

test('seed, trajectory, time and hit each choose other noise', (t) => {
  const changes = [{}, { seed: 2 }, { trajectory: 501 }, { time: 3 }, { hit: 1 }, { seed: 500, trajectory: 1 }];
  t.is(new Set(changes.map((change) => String(draw('Z2PSWall', change).spinors))).size, changes.length);
  t.deepEqual(draw('Z2PSWall'), draw('Z2PSWall'));
});

test('the spin columns of a SEM source hold the same colour vector', (t) => {
  const source = draw('Z2SEMWall');
  for (const spin of [1, 2, 3])
    t.deepEqual(sourceSlice(source, spin).slice(6 * spin, 6 * spin + 6), sourceSlice(source, 0).slice(0, 6));
});
