import test from 'ava';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';

const ITEMS = 200;

/** Keeps each call busy for long enough that the workers take some of its blocks. */
const REPEATS = 2 ** 17;

/** A library whose kernel `add` adds `amount` to every lane of each item, `REPEATS` times. */
function adding(amount) {
  const add = (k) =>
    k.loop(k.from, k.to, (item) => {
      const at = k.element(k.argument('counts'), item, 16);
      k.loop(0, REPEATS, () => k.store(at, 0, k.add(k.load('i32', at), amount)));
    });
  return { key: `add ${amount}`, width: 4, scratchBytes: 0, describe: () => ({ add }) };
}

/** Runs such a kernel on zeros, and returns the distinct amounts that it added. */
function amountsAdded(device, { add }) {
  const counts = device.allocate(16 * ITEMS);
  add({ counts }, ITEMS, 1);
  return [...new Set(counts.i32)].map((count) => count / REPEATS);
}

const loadAndAdd = async (device, amount) => amountsAdded(device, await device.load(adding(amount)));

async function fourThreads(t, backend) {
  const machine = await openMachine({ backend, threads: 4 });
  t.teardown(() => machine.close());
  return machine;
}

for (const backend of ['wasm', 'auto']) {
  test.serial(`libraries loaded at the same time each run their own kernels (${backend})`, async (t) => {
    const machine = await fourThreads(t, backend);
    const found = await machine.run(async (device) => {
      const libraries = await Promise.all([1, 2, 1, 3].map((amount) => device.load(adding(amount))));
      return libraries.toReversed().map((kernels) => amountsAdded(device, kernels));
    });
    t.deepEqual(found, [[3], [1], [2], [1]]);
  });

  test.serial(`a load that fails does not affect the loads beside it (${backend})`, async (t) => {
    const machine = await fourThreads(t, backend);
    const broken = {
      ...adding(0),
      describe() {
        throw new Error('no such kernel');
      },
    };
    const [failed, sound] = await machine.run((device) =>
      Promise.allSettled([device.load(broken), loadAndAdd(device, 2)]),
    );
    t.is(failed.reason.message, 'no such kernel');
    t.deepEqual(sound.value, [2]);
  });

  test.serial(`work that outlives Machine.run fails, and does not touch freed memory (${backend})`, async (t) => {
    const machine = await fourThreads(t, backend);
    const late = await machine.run(async (device) => {
      const { add } = await device.load(adding(1));
      const counts = device.allocate(16);
      const loading = Promise.allSettled([device.load(adding(2))]);
      return { launch: () => add({ counts }, 1, 1), allocate: () => device.allocate(16), loading };
    });
    const [loaded] = await late.loading;
    t.regex(loaded.reason.message, /after Machine.run/);
    t.throws(late.launch, { message: /after Machine.run/ });
    t.throws(late.allocate, { message: /after Machine.run/ });
    t.deepEqual(await machine.run((device) => loadAndAdd(device, 3)), [3]);
  });
}

test.serial('a kernel that fails in every thread leaves the machine usable', async (t) => {
  const machine = await fourThreads(t, 'wasm');
  const outOfBounds = machine.run(async (device) => {
    const { add } = await device.load(adding(1));
    add({ counts: 2 ** 30 }, 1000, 1);
  });
  await t.throwsAsync(outOfBounds, { message: /out of bounds|failed in another thread/ });
  t.deepEqual(await machine.run((device) => loadAndAdd(device, 2)), [2]);
});
