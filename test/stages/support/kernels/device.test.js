import test from 'ava';
import { readdirSync, readFileSync } from 'node:fs';
import { parseCpuList } from '../../../../dist/pipeline/run/estimate/topology.js';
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

  test.serial(`threads that join or come back run kernels that were loaded without them (${backend})`, async (t) => {
    const machine = await fourThreads(t, backend);
    for (const [threads, amount] of [
      [2, 1],
      [1, 2],
      [5, 1],
      [3, 2],
    ]) {
      await machine.place({ threads });
      t.is(machine.threads, threads);
      t.deepEqual(await machine.run((device) => loadAndAdd(device, amount)), [amount]);
    }
  });

  test.serial(
    `tables are kept across other work, until their key changes or they are freed (${backend})`,
    async (t) => {
      const machine = await openMachine({ backend, threads: 1 });
      t.teardown(() => machine.close());
      let builds = 0;
      const keptFor = (...key) =>
        machine.run(async (device) => (await device.keep(key, async () => device.table([++builds]))).i32[0]);
      const links = [];
      t.is(await keptFor(links, 1), 1);
      await machine.run(async (device) => device.allocate(4096).i32.fill(-1));
      t.is(await keptFor(links, 1), 1);
      t.is(await keptFor(links, 2), 2);
      t.is(await keptFor([], 2), 3);
      t.is(await keptFor(links, 2), 4);
      const both = await machine.run(async (device) => {
        const first = await device.keep([links, 2], () => t.fail());
        const second = await device.keep(['another'], async () => device.table([9]));
        return [first.i32[0], second.i32[0]];
      });
      t.deepEqual(both, [4, 9]);
      await machine.freeKept();
      t.is(machine.keptBytes, 0);
      t.is(await keptFor(links, 2), 5);
    },
  );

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

const onLinux = process.platform === 'linux' ? test.serial : test.serial.skip;

onLinux('threads run on the CPUs that they are placed on', async (t) => {
  const maskOf = (task) => /^Cpus_allowed_list:\s*(.*)$/m.exec(readFileSync(`/proc/${task}/status`, 'utf8'))[1];
  const all = parseCpuList(maskOf('thread-self'));
  const first = all[0];
  const last = all.at(-1);
  const machine = await openMachine({ backend: 'wasm', threads: 1 });
  await machine.place({ threads: 3, cpus: [[first], [last], [last]] });
  const own = maskOf('thread-self');
  const masks = readdirSync('/proc/self/task').map((task) => maskOf(`self/task/${task}`));
  await machine.place({ threads: 1, cpus: [all] });
  await machine.close();
  t.is(own, String(first));
  t.true(masks.filter((mask) => mask === String(last)).length >= 2);
});
