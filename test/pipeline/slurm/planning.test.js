import test from 'ava';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { stagesOf } from '../../../dist/pipeline/plan/stages.js';
import { isChained, parentsOf } from '../../../dist/pipeline/plan/nodes.js';
import { parseGraph, serialiseGraph } from '../../../dist/pipeline/slurm/state/submitted-graph.js';
import { splitWork, stillPossible, withPendingInputs } from '../../../dist/pipeline/slurm/rounds/split-work.js';
import { planTasks } from '../../../dist/pipeline/slurm/rounds/sizing.js';
import { ArrayLayout } from '../../../dist/pipeline/slurm/submission/submit.js';
import { EMPTY_HISTORY, updateHistory } from '../../../dist/pipeline/slurm/rounds/retries.js';
import { seeded } from '../../support/gauge-files.js';
import { nodesOf, plan, smallStudy } from '../../support/study.js';

const generate = { lattice: [4, 4, 4, 8], action: 'wilson', beta: 6, count: 3, seed: 1 };
const unit = { lattice: [16, 16, 16, 32], count: 3 };

const richStudy = (ensemble) =>
  smallStudy({
    ensemble,
    sources: { noise: { type: 'Z2PSWall', hits: 3 }, point: { type: 'Point' }, wall: { type: 'GFWall' } },
    measurements: {
      pion: { type: 'meson', source: 'noise', quarks: ['l', 's'] },
      mixing: { type: 'bk', source: 'wall', quarks: ['s', 'l'] },
      kl3: { type: 'three-point', source: 'point', initial: 's', final: 'l', spectator: 'l', separation: 4 },
    },
  });

const isSolve = ({ stage }) => stage.name === 'invert';
const noise = (t) => plan(t, smallStudy({ ensemble: { unit }, sources: { noise: { type: 'Z2PSWall', hits: 12 } } }));

test('at any time limit, the rounds run each solve once, and no task needs the solve of another', (t) => {
  for (const ensemble of [{ generate, shift: { start: [1, 0, 0, 0], step: [1, 1, 1, 1] } }, { unit }]) {
    const { graph } = plan(t, richStudy(ensemble));
    for (const limit of [0.5, 1, 2.5, 7, 13, 40, Infinity]) {
      const pending = new Set(graph.nodes);
      const solved = [];
      const budget = {
        seconds: (node) => (isSolve(node) ? 1 : 0.001),
        limit: () => limit,
        hasRecord: (node) => !pending.has(node),
      };
      let rounds = 0;
      for (let pieces; (pieces = splitWork([...pending], budget)).length > 0; rounds++) {
        const tasks = pieces.map((piece) => withPendingInputs(piece, pending));
        t.true(tasks.every((task) => task.filter(isSolve).length <= Math.max(1, limit)));
        solved.push(...tasks.flat().filter((node) => isSolve(node) || node.stage.name.startsWith('generate')));
        for (const node of tasks.flat()) pending.delete(node);
      }
      t.true(rounds <= 8, `${rounds} rounds at a limit of ${limit}`);
      t.is(new Set(solved).size, solved.length);
      t.true([...pending].every((node) => node.trajectory === undefined && !isSolve(node)));
    }
  }
});

test('a Markov chain is one task, and the work on its fields waits for the next round', (t) => {
  const { graph, lattice } = plan(t, richStudy({ generate }));
  const { nodesByTask } = planTasks({ profile: {}, site: {}, wishes: {}, lattice }, graph.nodes);
  const stages = nodesByTask.map((nodes) => nodes.map(({ stage }) => stage.name));
  t.deepEqual(stages, [['generate.first', 'generate.next', 'generate.next']]);
});

test('a configuration that fits is one task, sized by the estimates unless the profile says otherwise', (t) => {
  const { graph, lattice } = noise(t);
  const tasks = (profile, site = {}, history) =>
    planTasks({ profile, site, wishes: {}, lattice }, graph.nodes, undefined, history);
  const { nodesByTask, request, threads } = tasks({});
  t.deepEqual(
    nodesByTask.map((piece) => [...new Set(piece.map(({ trajectory }) => trajectory))]),
    [[0], [1], [2]],
  );
  const { seconds, memory } = nodesOf({ graph }, 'invert')[0].cost;
  t.true(60 * request.minutes > (12 * seconds) / threads && 2 ** 20 * request.mebibytes > memory);
  t.deepEqual(tasks({ time: 90, memory: 5000, cores: 3 }).request, { minutes: 90, mebibytes: 5000, cores: 3 });
  t.is(tasks({}, { cores: 2 }).request.cores, 2);

  const limited = tasks({ cores: 1 }, { minutes: 1 });
  t.true(limited.nodesByTask.length > 3 && limited.request.minutes === 1);
  const once = [['trajectory 1', 1]];
  t.like(tasks({}, {}, { time: once, memory: once }).request, {
    minutes: 2 * request.minutes,
    mebibytes: 2 * request.mebibytes,
  });
});

test('arrays cover the tasks once, within MaxArraySize, and together never run more than the limit', (t) => {
  const random = seeded(7);
  const upTo = (most) => 1 + Math.floor(most * random());
  for (let trial = 0; trial < 300; trial++) {
    const total = upTo(200);
    const arraySize = upTo(30) - 1;
    const maxRunning = upTo(80);
    const layout = new ArrayLayout({ order: { site: { arraySize }, profile: { maxRunning } }, tasks: Array(total) });
    const widest = [];
    const laneOf = [];
    let next = 0;
    for (let place; (place = layout.next()); next += place.count) {
      if (place.first !== next || place.count > Math.max(1, arraySize)) t.fail(JSON.stringify(place));
      const lane = place.after === undefined ? widest.length : laneOf[place.after];
      // Two arrays that wait for the same one would run side by side.
      delete laneOf[place.after];
      widest[lane] = Math.max(widest[lane] ?? 0, Math.min(place.count, place.throttle ?? Infinity));
      layout.accept(place, String(laneOf.push(lane) - 1));
    }
    const atOnce = widest.reduce((a, b) => a + b);
    t.true(next === total && atOnce <= maxRunning && !('undefined' in widest));
    if (total >= 2 * maxRunning + arraySize) t.is(atOnce, maxRunning);
  }
});

test('a serialised graph is parsed to the same work', async (t) => {
  const { graph } = plan(t, richStudy({ generate }));
  const parsed = parseGraph(JSON.parse(JSON.stringify(serialiseGraph(graph))), stagesOf(BUILT_IN));
  const essence = ({ nodes }) =>
    nodes.map((node) =>
      JSON.stringify([
        node.stage.name,
        node.params,
        parentsOf(node).map(({ id }) => id),
        node.label,
        node.trajectory,
        node.cost,
      ]),
    );
  t.deepEqual(essence(parsed), essence(graph));
  const newer = serialiseGraph(graph);
  newer.steps[0].version++;
  newer.steps[newer.nodes.at(-1)[0]].stage = 'renamed';
  const { nodes } = parseGraph(newer, stagesOf(BUILT_IN));
  t.deepEqual([nodes[0].runsIn, nodes.at(-1).stage.name], ['caller', 'renamed']);
  t.throws(() => nodes[0].stage.run(), { name: 'Failure', message: /no stage .* of version 2/ });
});

test('a failure blocks what is made from it, and a deleted solve is not made again for that', (t) => {
  const { graph } = plan(
    t,
    smallStudy({ measurements: { kaon: { type: 'meson', source: 'noise', quarks: ['l', 's'] } } }),
  );
  const [failed, other] = nodesOf({ graph }, 'invert');
  const solves = (isWanted) =>
    stillPossible(graph.nodes, new Set([failed.id]), isWanted).filter((node) => node.id >= failed.id);
  t.deepEqual(
    solves(() => true),
    [other],
  );
  t.deepEqual(
    solves((node) => node !== other),
    [],
  );
});

test('only tries that finish nothing are counted, and a real error is never tried again', (t) => {
  const { graph } = noise(t);
  const [solve, next] = nodesOf({ graph }, 'invert');
  const task = {
    subject: 'trajectory 0',
    targets: [next.id],
    nodes: [solve.id, next.id],
    ran: [],
    failed: new Map(),
    job: { log: 'a.log' },
  };
  function triesUntilFailure(changes, cause, retries = 2) {
    let history = EMPTY_HISTORY;
    for (let tries = 1; tries < 10; tries++) {
      ({ history } = updateHistory(history, [{ ...task, ...changes, cause }], graph.nodes, new Set([next]), retries));
      if (history.failed.length > 0) return tries;
    }
    return Infinity;
  }
  t.is(triesUntilFailure({}, 'NODE_FAIL'), 3);
  t.is(triesUntilFailure({ ran: [solve.id] }, 'PREEMPTED'), Infinity);
  t.is(triesUntilFailure({ ran: [solve.id] }, 'PREEMPTED', 0), 1);
  t.is(triesUntilFailure({ ran: [solve.id], ended: { is: 'ended' } }), 3);
  t.is(triesUntilFailure({ ended: { is: 'ended', error: 'the disk is full' } }), 1);
});

test("a Markov chain's tries go on from the count that an earlier release has stored", (t) => {
  const { graph } = plan(t, smallStudy({ ensemble: { generate } }));
  const first = graph.nodes.find(isChained);
  const task = { targets: [first.id], nodes: [first.id], ran: [], failed: new Map(), cause: 'TIMEOUT' };
  const stored = { ...EMPTY_HISTORY, time: [['the generated fields', 1]] };
  const { history } = updateHistory(stored, [task], graph.nodes, new Set([first]), 3);
  t.deepEqual(history.time, [['the generated fields', 2]]);
});
