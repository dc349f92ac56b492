/** How cores are counted and lent to tasks, on machines that are described by the files which Linux would show. */
import test from 'ava';
import { setImmediate } from 'node:timers/promises';
import { chooseResources, divideCores } from '../../../dist/pipeline/run/estimate/resources.js';
import { parseCpuList, readTopology } from '../../../dist/pipeline/run/estimate/topology.js';
import { Queue } from '../../../dist/pipeline/run/schedule/queue.js';
import { createProject } from '../../support/cli.js';
import { nodesOf, plan, smallStudy } from '../../support/study.js';

/** The second hardware thread of core n is CPU n + cores, as Linux numbers them. */
function describe(t, { nodes, coresEach, hyperthreads = true, allowed, files: more }) {
  const cores = nodes * coresEach;
  const all = `0-${(hyperthreads ? 2 : 1) * cores - 1}`;
  const ranges = (first, last) =>
    (hyperthreads ? [0, cores] : [0]).map((offset) => `${first + offset}-${last + offset}`).join();
  const system = 'sys/devices/system';
  const files = {
    'proc/self/status': `Name:\tnode\nCpus_allowed_list:\t${allowed ?? all}\nMems_allowed_list:\t0\n`,
    [`${system}/cpu/online`]: `${all}\n`,
    [`${system}/node/online`]: `0-${nodes - 1}\n`,
  };
  for (let node = 0; node < nodes; node++)
    files[`${system}/node/node${node}/cpulist`] = ranges(node * coresEach, (node + 1) * coresEach - 1);
  for (const cpu of parseCpuList(allowed ?? all))
    files[`${system}/cpu/cpu${cpu}/topology/thread_siblings_list`] = ranges(cpu % cores, cpu % cores);
  return createProject(t, { ...files, ...more }).folder;
}

const TWO_SOCKETS = { nodes: 2, coresEach: 64 };
const EIGHT_NODES = { nodes: 8, coresEach: 16, hyperthreads: false };

const topologyOf = (t, machine, environment = {}) => readTopology(describe(t, machine), environment);

test('physical cores are counted, by NUMA node', (t) => {
  t.deepEqual(topologyOf(t, TWO_SOCKETS), [
    { cores: 64, cpus: parseCpuList('0-63,128-191') },
    { cores: 64, cpus: parseCpuList('64-127,192-255') },
  ]);
  t.deepEqual(topologyOf(t, EIGHT_NODES)[7], { cores: 16, cpus: parseCpuList('112-127') });
  t.deepEqual(topologyOf(t, { nodes: 1, coresEach: 8 }), [{ cores: 8 }]);
  t.deepEqual(topologyOf(t, { nodes: 1, coresEach: 1 }), [{ cores: 2 }]);
});

test("Slurm's mask, the control group's, and quotas all limit the cores", (t) => {
  const allowed = '60-69,188-197';
  t.deepEqual(topologyOf(t, { ...TWO_SOCKETS, allowed }, { SLURM_CPUS_PER_TASK: '20' }), [
    { cores: 4, cpus: parseCpuList('60-63,188-191') },
    { cores: 6, cpus: parseCpuList('64-69,192-197') },
  ]);
  const inGroup = (name, text) => ({ 'proc/self/cgroup': '0::/job\n', [`sys/fs/cgroup/job/${name}`]: text });
  const withFiles = (files) => topologyOf(t, { ...TWO_SOCKETS, allowed, files });
  t.deepEqual(withFiles(inGroup('cpuset.cpus.effective', '64-68,192\n')), [{ cores: 5 }]);
  // With a quota and no mask, other jobs use the same cores, so nothing is bound.
  t.deepEqual(withFiles(inGroup('cpu.max', '300000 100000\n')), [{ cores: 3 }]);
  t.deepEqual(topologyOf(t, EIGHT_NODES, { SLURM_CPUS_ON_NODE: '24' }), [{ cores: 24 }]);
});

test('each NUMA node gets whole jobs, as far as memory allows', (t) => {
  const divide = (numaNodes, lattice, jobsThatFit) =>
    Object.values(divideCores({ cores: 128, numaNodes, lattice, requested: {}, jobsThatFit }));
  t.deepEqual(divide(2, [16, 16, 16, 32]), [16, 8]);
  t.deepEqual(divide(2, [32, 32, 32, 64]), [2, 64]);
  t.deepEqual(divide(2, [24, 24, 24, 48], 3), [2, 64]);
  t.deepEqual(divide(8, [24, 24, 24, 48]), [8, 16]);
  t.deepEqual(divide(8, [32, 32, 32, 64], 4), [4, 32]);
});

/** A queue for a study at 16³×32. `start` gives the lease of each node, or undefined if the node has to wait. */
async function queueOn(t, machine, requested = { jobs: 16 }) {
  const generate = { lattice: [16, 16, 16, 32], action: 'iwasaki', beta: 2.6, count: 1 };
  const planned = plan(t, smallStudy({ ensemble: { generate }, sources: { noise: { type: 'Z2SEMWall', hits: 8 } } }));
  const topology = topologyOf(t, machine);
  // With no pending nodes, the memory of the machine that runs this test limits nothing.
  const resources = await chooseResources([], planned.lattice, requested, topology);
  const solves = nodesOf(planned, 'invert');
  const rules = {
    rank: ({ id }) => id,
    admit: () => true,
    batcher: { sizeFor: () => 1 },
    threads: resources,
    parallelTasksLeft: () => solves.length,
  };
  const queue = new Queue([...Array(resources.jobs).keys()], rules);
  const leases = new Map();
  async function start(nodes) {
    for (const node of nodes) queue.withSlot(node, (lease) => new Promise(() => leases.set(node, lease)));
    await setImmediate();
    await setImmediate();
    return nodes.map((node) => leases.get(node));
  }
  const numaNodesOf = ({ placement }) => [
    ...new Set(placement.cpus.map((cpus) => topology.findIndex((node) => node.cpus === cpus))),
  ];
  return { planned, solves, start, leases, numaNodesOf };
}

for (const [name, machine] of Object.entries({ 'two sockets': TWO_SOCKETS, 'eight NUMA nodes': EIGHT_NODES })) {
  test(`the heat bath has every core while only sources run beside it (${name})`, async (t) => {
    const { planned, start, numaNodesOf } = await queueOn(t, machine);
    const [source] = nodesOf(planned, 'source.noise');
    const [ofSource, ofField] = await start([source, ...nodesOf(planned, 'generate.first')]);
    t.is(ofSource.placement, undefined);
    t.is(ofField.placement.threads, 128);
    t.is(numaNodesOf(ofField).length, machine.nodes);
  });

  test(`solves fill the machine, each within one NUMA node, and a job stays in its node (${name})`, async (t) => {
    const { solves, start, leases, numaNodesOf } = await queueOn(t, machine);
    const running = await start(solves.slice(0, 18));
    t.deepEqual(running.splice(16), [undefined, undefined]);
    t.true(running.every(({ placement }) => placement.threads === 8));
    const homes = running.map(numaNodesOf);
    for (let node = 0; node < machine.nodes; node++)
      t.is(homes.filter((home) => home.join() === String(node)).length, 16 / machine.nodes);

    for (const lease of running.slice(4, 6)) lease.release();
    await start([]);
    for (const next of solves.slice(16, 18).map((solve) => leases.get(solve)))
      t.deepEqual(numaNodesOf(next), homes[running.findIndex(({ slot }) => slot === next.slot)]);
  });
}

test('a contraction takes few cores, and the next solve gets those that it leaves', async (t) => {
  const { planned, solves, start } = await queueOn(t, { nodes: 1, coresEach: 16 }, {});
  const [contraction] = await start(nodesOf(planned, 'contract.meson').slice(0, 1));
  const [solve] = await start(solves.slice(0, 1));
  t.deepEqual([contraction.placement.threads, solve.placement.threads], [4, 12]);
});

test('--threads holds for every stage, and a run on a small part of the machine is not bound', async (t) => {
  const { planned, start } = await queueOn(t, EIGHT_NODES, { jobs: 2, threads: 6 });
  const leases = await start([nodesOf(planned, 'generate.first')[0], nodesOf(planned, 'contract.meson')[0]]);
  for (const { placement } of leases) t.deepEqual(placement, { threads: 6, cpus: undefined });
});

test('a solve leaves cores for the jobs that are busy with light tasks', async (t) => {
  const { planned, solves, start } = await queueOn(t, { nodes: 1, coresEach: 16 }, { jobs: 2 });
  const [light, first] = await start([nodesOf(planned, 'source.noise')[0], solves[0]]);
  t.deepEqual([light.placement, first.placement.threads], [undefined, 8]);
  light.release();
  const [second] = await start([solves[1]]);
  t.is(second.placement.threads, 8);
});
