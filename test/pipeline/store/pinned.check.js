import test from 'ava';
import { readFileSync } from 'node:fs';
import { fileBytes } from '../../../dist/pipeline/run/schedule/size-cap.js';
import { fixture, pinsOf, runPinned } from '../../support/pin.js';

const pinned = readFileSync(fixture('pinned.txt'), 'utf8').trimEnd().split('\n');
const withoutLabel = (line) => line.split(':')[0];

const tidying = [];
test.before(async (t) => {
  t.context.run = await runPinned({ teardown: (tidy) => tidying.push(tidy) }, '--jobs', 2, '--threads', 1);
});
test.after.always(() => tidying.forEach((tidy) => tidy()));

test('no stage gives another output, and no recipe has another key, without a new version', (t) => {
  const present = pinsOf(t.context.run);
  const outputs = new Map(pinned.map((line) => line.split(' ')));
  const changed = present.filter((line) => !line.includes(outputs.get(line.split(' ')[0]) ?? ''));
  t.deepEqual(
    changed,
    [],
    'raise the version of these stages (for invert, rename its METHOD instead), then `npm run pin`',
  );
  t.deepEqual(
    present.map(withoutLabel).sort(),
    pinned.map(withoutLabel).sort(),
    'if every store should compute these again, `npm run pin`',
  );
});

test('the digests are the same on the other back end, with other jobs and threads', async (t) => {
  const present = pinsOf(await runPinned(t, '--jobs', 1, '--threads', 2, '--backend', 'wasm'));
  t.deepEqual(present.map(withoutLabel).sort(), pinned.map(withoutLabel).sort());
});

test('no stage outgrows the room that --max-size keeps for it', (t) => {
  const { nodes, cache } = t.context.run;
  const outgrown = nodes.filter((node) => cache.record(node).bytes > fileBytes(node));
  t.deepEqual([...new Set(outgrown.map(({ stage }) => stage.name))], []);
});
