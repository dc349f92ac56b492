/** `npm run pin` rewrites the other pins. These are never rewritten: users' solves and fields hang on them. */
import test from 'ava';
import { readFileSync } from 'node:fs';
import { fixture } from '../../support/pin.js';

const lines = (name) => readFileSync(fixture(name), 'utf8').trimEnd().split('\n');

test('fields and sources keep the bits of release 0.1, and solves its recipes', (t) => {
  const present = lines('pinned.txt');
  const lasting = lines('lasting.txt');
  t.true(lasting.some((line) => line.length === 32));
  t.deepEqual(
    lasting.filter((start) => !present.some((line) => line.startsWith(start))),
    [],
    'a new solver is a new METHOD, not a new version; see docs/store.md',
  );
});
