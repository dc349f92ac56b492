import test from 'ava';
import { readdirSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../../../../dist/schemas/errors.js';
import { hasCompiler } from '../../../../dist/stages/support/kernels/compiler.js';
import { chooseBackend, openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { temporaryFolder } from '../../../support/cli.js';
import { everyOperation } from '../../../support/every-operation.js';

const withCompiler = hasCompiler() ? test.serial : test.serial.skip;

/** Runs the kernel of all operations, checks it, and says which back end did it. */
async function exercise(t, backend, width) {
  const machine = await openMachine({ backend, threads: 1 });
  const { memory, expected, kernel } = everyOperation(width);
  const actual = await machine.run(async (device) => {
    const { all } = await device.load({ key: 'all', width, scratchBytes: 0, describe: () => ({ all: kernel }) });
    const copy = device.allocate(memory.length);
    copy.i32.set(new Int32Array(memory.buffer));
    all({ memory: copy }, 1, 1);
    return copy.i32.slice(0, memory.length / 4);
  });
  await machine.close();
  t.deepEqual(actual, new Int32Array(expected.buffer));
  return machine.backend;
}

function setEnvironment(t, variables) {
  const before = { ...process.env };
  Object.assign(process.env, variables);
  t.teardown(() => (process.env = before));
}

test.serial('every operation is exact in WebAssembly', (t) => exercise(t, 'wasm', 4));

for (const width of [4, 8, 16])
  withCompiler(`every operation is exact in C with ${width} lanes`, (t) => exercise(t, 'native', width));

test.serial('with no compiler, auto takes WebAssembly and says why, and native is refused', async (t) => {
  setEnvironment(t, { CC: 'no-such-compiler', ZEDTWO_CACHE: temporaryFolder(t) });
  const { backend, reason } = await chooseBackend('auto');
  t.is(backend, 'wasm');
  t.regex(reason, /no C compiler/);
  await t.throwsAsync(chooseBackend('native'), { instanceOf: Refusal, message: /install gcc or clang/ });
});

withCompiler('a node with no compiler uses cached builds, but never a cut-off one', async (t) => {
  const cache = join(temporaryFolder(t), "it's $(a) cache");
  setEnvironment(t, { ZEDTWO_CACHE: cache });
  await exercise(t, 'native', 4);
  process.env.CC = 'no-such-compiler';
  t.is(await exercise(t, 'auto', 4), 'native');

  const builds = readdirSync(cache, { recursive: true }).filter((name) => name.endsWith('.so'));
  const paths = builds.map((name) => join(cache, name)).sort((a, b) => statSync(a).mtimeMs - statSync(b).mtimeMs);
  truncateSync(paths.at(-1), statSync(paths.at(-1)).size - 1);
  t.is(await exercise(t, 'auto', 4), 'wasm');
});

test.serial('the threads do every item once, whatever the numbers of items and threads', async (t) => {
  const machine = await openMachine({ backend: 'wasm', threads: 3 });
  t.teardown(() => machine.close());
  const count = (k) =>
    k.loop(k.from, k.to, (item) => {
      const at = k.element(k.argument('counts'), item, 16);
      k.store(at, 0, k.add(k.load('i32', at), 1));
    });
  const counts = await machine.run(async (device) => {
    const kernels = await device.load({ key: 'count', width: 4, scratchBytes: 0, describe: () => ({ count }) });
    const memory = device.allocate(16 * 300);
    for (let items = 0; items <= 300; items++) kernels.count({ counts: memory }, items, 1 + (items % 7));
    return Array.from({ length: 300 }, (_, item) => memory.i32[4 * item]);
  });
  t.deepEqual(
    counts,
    counts.map((_, item) => 300 - item),
  );
});
