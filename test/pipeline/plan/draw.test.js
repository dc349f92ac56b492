import test from 'ava';
import { drawnProbes, shuffledHits } from '../../../dist/pipeline/plan/draw.js';

const origins = [0, 4].map((time) => [0, 0, 0, time]);
const source = { type: 'Z2PSWall', seed: 1, origins, hits: 3 };
const shots = origins.flatMap((origin) => [0, 1, 2].map((hit) => ({ origin, hit })));
const orders = (items) =>
  items.length === 0 ? [[]] : items.flatMap((item, k) => orders(items.toSpliced(k, 1)).map((rest) => [item, ...rest]));

const single = shots.map((shot) => ({ ...shot, secondHit: shot.hit }));
const pairs = shots.flatMap((shot) => [1, 2].map((step) => ({ ...shot, secondHit: (shot.hit + step) % 3 })));
const firstWall = ({ origin }) => origin[3] === 0;

test('over all draws, every probe has the same weight in the correction', (t) => {
  const all = orders(shots);
  for (const probes of [single, pairs, single.filter(firstWall), pairs.filter(firstWall)])
    for (const exact of [1, 2, 3, 6]) {
      const weights = probes.map(() => 0);
      for (const order of all) {
        const drawn = drawnProbes(order, exact, probes);
        for (const place of drawn) weights[place] += 1 / drawn.length / all.length;
      }
      t.true(weights.every((weight) => Math.abs(weight * probes.length - 1) < 1e-12));
    }
  t.is(drawnProbes(shots, 6, pairs).length, pairs.length);
  t.is(drawnProbes(shots, 1, pairs).length, 2);
});

test('the draw is uniform, differs between chains and seeds, and keeps its order as hits are added', (t) => {
  const names = (one, configuration) =>
    shuffledHits(one, configuration).map(({ origin, hit }) => `${origin[3]} ${hit}`);
  const firsts = (one, replica) =>
    Array.from({ length: 1200 }, (_, trajectory) => names(one, { trajectory, replica })[0]);
  const drawn = firsts(source);
  const counts = [...new Set(drawn)].map((name) => drawn.filter((one) => one === name).length);
  t.is(counts.length, 6);
  // χ² with five degrees of freedom, at one in a thousand.
  t.true(counts.reduce((sum, count) => sum + (count - 200) ** 2 / 200, 0) < 20.5);
  t.notDeepEqual(firsts(source, 'b'), drawn);
  t.notDeepEqual(firsts({ ...source, seed: 2 }), drawn);
  const more = names({ ...source, hits: 4 }, { trajectory: 5 }).filter((name) => !name.endsWith('3'));
  t.deepEqual(more, names(source, { trajectory: 5 }));
});
