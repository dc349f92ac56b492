import test from 'ava';
import { allocateTask, checkSiteLimits } from '../../../dist/pipeline/slurm/rounds/allocation.js';
import { planTasks, stewardRequest } from '../../../dist/pipeline/slurm/rounds/sizing.js';
import { areBlocked, blockWarnings } from '../../../dist/pipeline/slurm/site/blocked.js';
import { firstNode, parseSite } from '../../../dist/pipeline/slurm/site/limits.js';
import { seeded } from '../../support/gauge-files.js';
import { plan, smallStudy } from '../../support/study.js';

/** Nodes of 128 cores with two hardware threads each, as Slurm describes them. */
const siteWith = (partition = '', config = '', profile = {}, memory = 256000) =>
  parseSite(
    {
      config,
      sinfo: `cpu*|12:00:00|${memory}|256|n[001-100,200]\nlong|infinite|500000|8|m1\n`,
      partitions: `PartitionName=long MaxMemPerNode=10\nPartitionName=cpu ${partition} DefMemPerNode=UNLIMITED\n`,
      nodes: 'NodeName=n001 CoresPerSocket=64 CPUEfctv=256 CPUTot=256 Sockets=2 ThreadsPerCore=2 MemSpecLimit=6000\n',
    },
    profile,
  );

test("a site's limits are the tightest of the cluster's, the partition's and the node's", (t) => {
  const config = 'MaxArraySize            = 5000\nSchedulerParameters     = bf_continue,max_array_tasks=300\n';
  const sinfo = 'cpu*|2-00:00:00|250000|64|a1\ncpu*|2-00:00:00|120000|32|b1\nlong|infinite|500000|8|c1\n';
  t.like(parseSite({ config, sinfo }), { arraySize: 300, minutes: 2880, mebibytes: 250000, cores: 32 });
  t.like(parseSite({ config: '', sinfo: 'long|infinite|9|8|c1' }, { partition: 'long' }), {
    arraySize: 1001,
    minutes: undefined,
  });
  t.deepEqual(['n[001-100,200],m3', 'r[1-2]n[03-9]', 'a,b'].map(firstNode), ['n001', 'r1n03', 'a']);

  t.like(siteWith(), { mebibytes: 250000, cores: 256, wholeNode: undefined });
  t.like(siteWith('MaxMemPerNode=64000 MaxCPUsPerNode=48'), { mebibytes: 64000, cores: 48 });
  t.like(siteWith('MaxCPUsPerSocket=8 MaxMemPerNode=UNLIMITED', 'MaxMemPerCPU = 2000'), {
    mebibytes: 32000,
    cores: 16,
  });
  t.like(siteWith('MaxMemPerNode=9000', 'MaxMemPerCPU = 10'), { mebibytes: 9000, mebibytesPerCore: undefined });
  t.like(siteWith('', '', {}, 1), { mebibytes: undefined, hasNoMemory: true });
});

test('whole nodes are known by any of the ways to have them', (t) => {
  const whole = [
    ['OverSubscribe=EXCLUSIVE'],
    ['Exclusive=NODE OverSubscribe=NO'],
    ['', 'SelectType = select/linear'],
    ['', '', { options: ['--exclusive'] }],
    ['', '', { wholeNodes: true }],
  ];
  const shared = [
    ['ExclusiveUser=YES OverSubscribe=NO'],
    ['OverSubscribe=FORCE:4', 'SelectType = select/linear'],
    ['', '', { options: ['--exclusive=user', '--exclude=n1'] }],
    ['OverSubscribe=EXCLUSIVE', '', { wholeNodes: false }],
  ];
  for (const settings of whole) t.is(siteWith(...settings).wholeNode, 128, JSON.stringify(settings));
  for (const settings of shared) t.is(siteWith(...settings).wholeNode, undefined, JSON.stringify(settings));
});

test('a whole node is filled with configurations, each in one task', (t) => {
  const study = (count) =>
    plan(
      t,
      smallStudy({
        ensemble: { unit: { lattice: [16, 16, 16, 32], count } },
        sources: { noise: { type: 'Z2PSWall', hits: 4 } },
      }),
    );
  const tasksOf = ({ graph, lattice }) => {
    const order = { profile: { fileDelay: 90 }, site: siteWith('OverSubscribe=EXCLUSIVE'), wishes: {}, lattice };
    const { nodesByTask, ...rest } = planTasks(order, graph.nodes);
    return { ...rest, trajectories: nodesByTask.map((nodes) => [...new Set(nodes.map((node) => node.trajectory))]) };
  };
  const many = tasksOf(study(100));
  t.like(many, { jobs: 16, threads: 8, request: { cores: 128, mebibytes: 250000 } });
  t.deepEqual(
    many.trajectories.map(({ length }) => length),
    [17, 17, 17, 17, 16, 16],
  );
  t.deepEqual(many.trajectories.flat(), [...Array(100).keys()]);
  t.like(tasksOf(study(1)), { jobs: 4, threads: 32 });
});

test("a task's cores are divided as in a local run, and never beyond what it has", (t) => {
  const divide = (cores, wishes) => {
    const order = { site: siteWith(), profile: { cores }, wishes, lattice: [16, 16, 16, 32] };
    const { jobs, threads } = allocateTask(order, { peakBytes: 1e9, memoryFactor: 1 });
    return [jobs, threads];
  };
  t.deepEqual(divide(12, {}), [2, 6]);
  t.deepEqual(divide(12, { threads: 4 }), [3, 4]);
  t.deepEqual(divide(12, { threads: 16 }), [1, 12]);
  t.deepEqual(divide(2, { jobs: 3 }), [2, 1]);
});

test('whatever the site, what is asked for is within its limits, and holds the jobs', (t) => {
  const random = seeded(5);
  const oneOf = (...choices) => choices[Math.floor(choices.length * random())];
  for (let trial = 0; trial < 500; trial++) {
    const settings = [oneOf('', 'OverSubscribe=EXCLUSIVE'), oneOf('', 'MaxCPUsPerNode=6')];
    const memory = oneOf('', 'MaxMemPerNode=6000', 'MaxMemPerCPU=1000');
    const site = siteWith([...settings, memory].join(' '), oneOf('', 'VSizeFactor = 110 percent'));
    const profile = { memory: oneOf(undefined, undefined, 0, 'none', 5000), fileDelay: 0 };
    const order = {
      site,
      profile,
      wishes: oneOf({}, { jobs: 3 }, { threads: 16 }),
      lattice: [16, 16, 16, oneOf(4, 32, 512)],
    };
    const peak = 3e9 * random();
    const { request, jobs, threads } = allocateTask(order, { peakBytes: peak, memoryFactor: oneOf(1, 4) });
    const { cores, mebibytes } = request;
    const steward = stewardRequest(order, []);
    const facts = JSON.stringify({ order, peak, cores, jobs, threads, mebibytes, steward });
    t.true(cores <= site.cores && jobs * threads <= cores && steward.cores <= site.cores, facts);
    t.is(mebibytes === undefined, profile.memory === 'none', facts);
    t.is(mebibytes === 0, profile.memory === 0 && memory === '', facts);
    if (!mebibytes) continue;
    t.true(
      mebibytes <= site.mebibytes && steward.mebibytes <= site.mebibytes && 2 ** 20 * mebibytes > jobs * peak,
      facts,
    );
    if (site.mebibytesPerCore && !site.wholeNode) t.true(mebibytes <= cores * site.mebibytesPerCore, facts);
  }
});

test('what Slurm would hold for ever is refused, with the name of the limit', (t) => {
  const site = siteWith('MaxMemPerNode=4000 MaxCPUsPerNode=4');
  const refuse = (profile, peak) => () => checkSiteLimits({ site, profile }, peak);
  t.throws(refuse({ memory: 4001 }, 0), { name: 'Refusal', message: /MaxMemPerNode allows a job 4000M/ });
  t.throws(refuse({ cores: 5 }, 0), { name: 'Refusal', message: /MaxCPUsPerNode allows a job 4/ });
  t.throws(refuse({}, 5e9), { name: 'Refusal', message: /needs about 4769M .*MaxMemPerNode/ });
  t.notThrows(refuse({ memory: 4000, cores: 4 }, 4e9));
});

test('reasons that never clear are told from those that do', (t) => {
  const waiting = (reason, name = 'z') => ({ name, state: 'PENDING', reason });
  const never = `MaxMemPerLimit QOSMinCpuNotSatisfied QOSMinGRES QOSNotAllowed AccountNotAllowed PartitionTimeLimit
    PartitionConfig QOSMaxWallDurationPerJobLimit QOSMaxCpuPerJobLimit AssocMaxMemPerNode AssocGrpCPUMinutesLimit
    AssocGrpBillingMinutes InvalidQOS JobHeldAdmin DependencyNeverSatisfied ReservationDeleted`.split(/\s+/);
  never.push("Job's QOS not permitted to use this partition (a allows b not c)", 'launch failed requeued held');
  const passing = `None Priority Resources Dependency BeginTime JobArrayTaskLimit QOSMaxJobsPerUserLimit QOSGrpCpuLimit
    AssocGrpCPURunMinutesLimit QOSMaxCpuPerUserLimit MaxMemoryPerAccount ReqNodeNotAvail Licenses`.split(/\s+/);
  for (const reason of never) t.true(areBlocked([waiting(reason), waiting('Dependency')]), reason);
  for (const reason of passing) t.deepEqual(blockWarnings([waiting(reason)], 's'), [], reason);
  t.false(areBlocked([waiting('PartitionNodeLimit')]));
  t.regex(blockWarnings([waiting('PartitionNodeLimit')], 's').join(), /^jobs wait for nodes .* drained/);
  t.false(areBlocked([waiting('JobHeldUser'), { state: 'RUNNING', reason: 'None' }]));
  t.regex(blockWarnings([waiting('QOSMinNode', 's'), waiting('Priority')], 's').join(), /the steward \(QOSMinNode\)/);
});

test('where the cores of a job are hardware threads, its time limit allows for half as many physical cores', (t) => {
  t.deepEqual([siteWith().threadsPerCore, siteWith('OverSubscribe=EXCLUSIVE').threadsPerCore], [2, undefined]);
  const { graph, lattice } = plan(t, smallStudy({ ensemble: { unit: { lattice: [48, 48, 48, 96] } } }));
  const workMinutes = (site) => planTasks({ profile: {}, site, wishes: {}, lattice }, graph.nodes).request.minutes - 5;
  const onPhysicalCores = workMinutes({ cores: 2, coresSomewhere: 2 });
  t.true(onPhysicalCores > 2);
  t.true(Math.abs(workMinutes({ cores: 2, coresSomewhere: 2, threadsPerCore: 2 }) - 2 * onPhysicalCores) <= 1);
});
