import test from 'ava';
import { readFileSync } from 'node:fs';
import { fixture, presentPins } from '../../support/pin.js';

const pinned = readFileSync(fixture('pinned.txt'), 'utf8').trimEnd().split('\n');
const withoutLabel = (line) => line.split(':')[0];

test('no stage gives another output, and no recipe has another key, without a new version', async (t) => {
  const present = await presentPins(t, '--jobs', 2, '--threads', 1);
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
  const present = await presentPins(t, '--jobs', 1, '--threads', 2, '--backend', 'wasm');
  t.deepEqual(present.map(withoutLabel).sort(), pinned.map(withoutLabel).sort());
});
