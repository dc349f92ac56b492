import test from 'ava';
import { existsSync, readFileSync, utimesSync, writeFileSync } from 'node:fs';
import { Claims } from '../../dist/artifacts/claims.js';
import { digestArtifact } from '../../dist/artifacts/digest.js';
import { readCheckedJson } from '../../dist/artifacts/checked-json.js';
import { openStore } from '../../dist/artifacts/open.js';
import { canonicalJson, keyOfRecipe } from '../../dist/artifacts/recipe.js';
import { temporaryFolder } from '../support/cli.js';
import { seeded } from '../support/gauge-files.js';
import { alter, cutShort, flipBit } from '../support/store.js';

function randomArtifact(random) {
  const upTo = (most) => 1 + Math.floor(most * random());
  const dataset = (type) => {
    const shape = Array.from({ length: upTo(4) }, () => upTo(5));
    const length = shape.reduce((a, b) => a * b, type === 'complex128' ? 2 : 1);
    const odd = [NaN, -0, Infinity, 5e-324];
    const data = (type === 'int32' ? Int32Array : Float64Array).from(
      { length },
      (_, k) => odd[k] ?? 1e3 * (random() - 0.5),
    );
    return { type, shape, axes: shape.map((_, axis) => `axis${axis}`), data };
  };
  return {
    kind: 'example',
    attributes: { number: random(), text: 'γ₅ "quoted"', numbers: [upTo(9)], texts: ['a', 'β'] },
    datasets: { a: dataset('float64'), b: dataset('complex128'), c: dataset('int32') },
  };
}

const recipe = { stage: 'example', version: 1, params: { mass: 0.04 }, inputs: {} };
const describe = (output, bytes) => ({ format: 1, recipe, output, bytes, parents: {}, warnings: [] });

function newStore(t) {
  const damaged = [];
  return {
    damaged,
    store: openStore({ root: temporaryFolder(t), access: 'create', onDamage: ({ path }) => damaged.push(path) }),
  };
}

test('an artifact comes back as it went in, even one that is written in slabs', async (t) => {
  const { store } = newStore(t);
  const random = seeded(1);
  const data = Float64Array.from({ length: 37 * 60_001 }, (_, k) => k);
  const large = {
    kind: 'large',
    attributes: {},
    datasets: { x: { type: 'float64', shape: [37, 60_001], axes: ['t', 'x'], data } },
  };
  for (const artifact of [...Array.from({ length: 8 }, () => randomArtifact(random)), large]) {
    await store.add(artifact, describe);
    const back = await store.read(store.find(digestArtifact(artifact)));
    if (artifact === large) t.is(Buffer.compare(Buffer.from(back.datasets.x.data.buffer), Buffer.from(data.buffer)), 0);
    else t.deepEqual(back, artifact);
  }
});

test('a digest follows every name, shape, type and value, and no order of keys', (t) => {
  const changed = (change) => {
    const artifact = randomArtifact(seeded(2));
    change(artifact);
    return digestArtifact(artifact);
  };
  const changes = [
    () => undefined,
    (one) => (one.kind = 'other'),
    (one) => (one.attributes.number = String(one.attributes.number)),
    (one) => (one.attributes.numbers = one.attributes.numbers[0]),
    (one) => (one.datasets.a.axes[0] = 'other'),
    (one) => one.datasets.a.shape.push(1),
    (one) => (one.datasets.b.type = 'float64'),
    (one) => (one.datasets.b.data[1] = 0),
  ];
  t.is(new Set(changes.map(changed)).size, changes.length);
  t.is(
    changed((one) => (one.datasets = Object.fromEntries(Object.entries(one.datasets).reverse()))),
    changed(changes[0]),
  );
  t.is(canonicalJson({ b: 4e-2, a: [{ y: -0, x: undefined }] }), '{"a":[{"y":0}],"b":0.04}');
});

test('a flipped bit or a cut, anywhere in an artifact or a record, is found', async (t) => {
  const { store, damaged } = newStore(t);
  const random = seeded(3);
  const { output } = await store.add(randomArtifact(random), describe);
  const key = keyOfRecipe(recipe);
  const readers = [
    [store.own.artifactPath(output), () => store.find(output, true)],
    [store.own.recordPath(key), () => store.record(key)],
  ];
  for (const [path, read] of readers) {
    const whole = readFileSync(path);
    for (const where of [0, 0.99999, 0.995, ...Array.from({ length: 60 }, random)]) {
      for (const damage of [flipBit, cutShort]) {
        t.truthy(read());
        damage(path, where);
        t.is(read(), undefined);
        t.deepEqual([damaged.pop(), existsSync(path)], [path, false]);
        writeFileSync(path, whole);
      }
    }
  }
});

test('the first record of a recipe wins, and a later output stands in for its file', async (t) => {
  const { store } = newStore(t);
  const first = await store.add(randomArtifact(seeded(4)), describe);
  const other = randomArtifact(seeded(5));
  t.is((await store.add(other, describe)).output, first.output);
  flipBit(store.own.artifactPath(first.output));
  t.is(store.findOutput(keyOfRecipe(recipe), first.output, true).digest, digestArtifact(other));
});

test('a claim holds until it is released, or its run on another machine has been silent for a minute', (t) => {
  const { store } = newStore(t);
  const [ours, theirs, third] = [1, 2, 3].map(() => new Claims(store.own));
  t.teardown(() => [ours, theirs, third].forEach((claims) => claims.close()));
  const key = keyOfRecipe(recipe);
  t.deepEqual([ours.take(key), theirs.take(key)], [true, false]);
  ours.release(key);
  t.true(theirs.take(key));
  const path = store.own.path('claims', `${key}.0`);
  alter(path, () => '0123456789abcdef-1');
  t.false(ours.take(key));
  utimesSync(path, Date.now() / 1000 - 61, Date.now() / 1000 - 61);
  t.deepEqual([ours.isTaken(key), ours.take(key), third.take(key), third.isTaken(key)], [false, true, false, true]);
});

test('no changed byte of a record passes', (t) => {
  const { store } = newStore(t);
  const record = { ...describe('a'.repeat(32), 1), label: 'γ₅' };
  store.addRecord(record, { flush: false });
  const path = store.own.recordPath(keyOfRecipe(record.recipe));
  t.like(readCheckedJson(path), record);
  const sound = readFileSync(path);
  for (const [place, byte] of sound.entries()) {
    alter(path, () => sound.with(place, byte ^ 1));
    t.throws(() => readCheckedJson(path), { message: /damaged/ }, `byte ${place}`);
  }
});
