import { readdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import test from 'ava';
import { remembered } from '../../../dist/pipeline/plan/remembered-facts.js';
import { temporaryFolder } from '../../support/cli.js';
import { untilSettled } from '../../support/store.js';

test('a large file is read again only after an edit, for another question, or if its entry is damaged', async (t) => {
  const folder = temporaryFolder(t);
  process.env.ZEDTWO_CACHE = folder;
  const path = join(folder, 'data');
  async function write(character) {
    writeFileSync(path, character.repeat(2 ** 20));
    await untilSettled(folder);
  }
  let reads = 0;
  const ask = (question) => remembered(question, [path], () => ++reads);

  await write('a');
  t.deepEqual([ask('first'), ask('first'), ask('second'), ask('first')], [1, 1, 2, 1]);
  await write('b');
  t.deepEqual([ask('first'), ask('first')], [3, 3]);
  for (const name of readdirSync(join(folder, 'inputs'))) writeFileSync(join(folder, 'inputs', name), '{');
  t.deepEqual([ask('first'), ask('first')], [4, 4]);
});
