import test from 'ava';
import { BUILT_IN } from '../../../dist/pipeline/kinds/index.js';
import { modesOf } from '../../../dist/pipeline/plan/nodes.js';
import { stagesOf } from '../../../dist/pipeline/plan/stages.js';
import { peakMemory } from '../../../dist/pipeline/run/estimate/resources.js';
import { planTasks } from '../../../dist/pipeline/slurm/rounds/sizing.js';
import { splitWork, withPendingInputs } from '../../../dist/pipeline/slurm/rounds/split-work.js';
import { parseGraph, serialiseGraph } from '../../../dist/pipeline/slurm/state/submitted-graph.js';
import { expectedIterations } from '../../../dist/stages/propagators/invert/cost.js';
import { nodesOf, plan, refusal, smallStudy } from '../../support/study.js';

const study = (deflation, changes) => smallStudy({ solver: { deflation }, ...changes });
const meson = (source, ...quarks) => ({ type: 'meson', source, quarks });
const operators = (planned) =>
  nodesOf(planned, 'deflate').map(({ params: { mass, action, boundary } }) => `${mass} ${action.ls} ${boundary}`);

test('the lightest quark is deflated unless others are named, with one set for each operator', (t) => {
  const changes = {
    gaugeFix: false,
    sources: { noise: { type: 'Z2PSWall', hits: 2 }, wall: { type: 'GFWall' } },
    measurements: { kaon: meson('noise', 'l', 's'), mixing: { type: 'bk', source: 'wall', quarks: ['s', 'l'] } },
  };
  const of = (deflation) => [...new Set(operators(plan(t, study(deflation, changes))))].sort();
  t.deepEqual(of({ vectors: 10 }), ['0.1 4 antiperiodic', '0.1 4 periodic']);
  t.deepEqual(of({ vectors: 10, quarks: ['s'] }), ['0.2 4 antiperiodic', '0.2 4 periodic']);
  t.regex(
    plan(t, study({ vectors: 10, quarks: ['s'] })).warnings.join(),
    /does nothing, since nothing is solved for s/,
  );
});

test('low modes are in the recipe of an approximate solve only, and a few corrections get none of their own', (t) => {
  const averaged = (approximate) =>
    plan(t, study({ vectors: 10 }, { sources: { noise: { type: 'Z2PSWall', hits: 20, approximate } } }));
  const same = averaged({ tolerance: 1e-3 });
  const [modes, ...others] = nodesOf(same, 'deflate');
  t.is(others.length, 0);
  t.true(nodesOf(same, 'invert.approximate').every(({ inputs }) => inputs.modes === modes));
  t.true(nodesOf(same, 'invert').every(({ inputs, aids }) => !inputs.modes && aids.modes === modes));
  t.deepEqual(operators(averaged({ action: { ls: 2 } })), ['0.1 2 antiperiodic']);
  t.deepEqual(operators(averaged({ action: { ls: 2 }, exact: 16 })), ['0.1 2 antiperiodic', '0.1 4 antiperiodic']);
  const parsed = parseGraph(JSON.parse(JSON.stringify(serialiseGraph(same.graph))), stagesOf(BUILT_IN)).nodes;
  const outline = (node) => [node.stage, Object.keys(node.inputs), modesOf(node)?.id];
  t.deepEqual(parsed.map(outline), same.graph.nodes.map(outline));
});

test('nearby masses of one twist share a set, unless that would change the recipes of approximate solves', (t) => {
  const masses = { a: 0.005, b: 0.025, c: 0.03, d: 0.045, twisted: 0.01 };
  const names = Object.keys(masses);
  const quarks = Object.fromEntries(names.map((name) => [name, { mass: masses[name] }]));
  quarks.twisted.twist = [0.5, 0, 0];
  const measurements = Object.fromEntries(names.toReversed().map((name) => [name, meson('noise', name, name)]));
  const planned = (share, approximate) =>
    plan(
      t,
      study(
        { vectors: 10, quarks: names, share },
        { quarks, measurements, results: {}, sources: { noise: { type: 'Z2PSWall', hits: 2, approximate } } },
      ),
    );
  const owners = (one, stage) =>
    Object.fromEntries(nodesOf(one, stage).map((solve) => [solve.params.mass, modesOf(solve).params.mass]));
  const shared = { 0.005: 0.005, 0.025: 0.005, 0.03: 0.03, 0.045: 0.03, 0.01: 0.01 };
  const own = Object.fromEntries(Object.values(masses).map((mass) => [mass, mass]));
  t.deepEqual(owners(planned(), 'invert'), shared);
  t.deepEqual(owners(planned(false), 'invert'), own);
  t.deepEqual(owners(planned(undefined, { tolerance: 1e-3 }), 'invert.approximate'), own);

  const averaged = planned(true, { tolerance: 1e-3 });
  t.deepEqual(owners(averaged, 'invert.approximate'), shared);
  for (const { params, inputs } of nodesOf(averaged, 'invert.approximate'))
    t.is(inputs.coarse?.params.mass, shared[params.mass] === params.mass ? undefined : params.mass);
  const parsed = parseGraph(JSON.parse(JSON.stringify(serialiseGraph(averaged.graph))), stagesOf(BUILT_IN)).nodes;
  t.true(parsed.every(({ stage }, n) => stage === averaged.graph.nodes[n].stage));
});

test('the expected iterations are within a tenth of those that were measured', (t) => {
  for (const [lattice, ls, vectors, measured] of [
    [[8, 8, 8, 16], 8, 100, 109],
    [[12, 12, 12, 24], 16, 200, 246],
  ]) {
    const problem = { action: { ls, m5: 1.8, b: 1, c: 0 }, mass: 0.005, tolerance: 1e-7, vectors };
    t.true(Math.abs(expectedIterations(lattice, problem, 0.23) / measured - 1) < 0.1);
  }
});

test('absurd counts and unknown quarks are refused', (t) => {
  t.regex(refusal(t, study({ vectors: 0 })), /solver\.deflation\.vectors: must be at least 1/);
  t.regex(refusal(t, study({ vectors: 1e6 })), /solver\.deflation\.vectors: must be at most 2000/);
  t.regex(refusal(t, study({ vectors: 800 })), /solver\.deflation\.vectors: 800 is too many for 4×4×4×8 at Ls 4/);
  t.regex(refusal(t, study({ vectors: 8, quarks: ['u'] })), /solver\.deflation\.quarks.*there is no quark "u"/);
});

test('the vectors count in memory, disk and requests, and one task finds them for all', (t) => {
  const changes = {
    ensemble: { unit: { lattice: [16, 16, 16, 32] } },
    sources: { noise: { type: 'Z2PSWall', hits: 12 } },
  };
  const [plain, deflated] = [undefined, { vectors: 100 }].map((deflation) => plan(t, study(deflation, changes)));
  const [search] = nodesOf(deflated, 'deflate');
  const bytes = 100 * 65_536 * 4 * 24 * 2;
  t.true(search.cost.disk > bytes && search.cost.disk < 1.02 * bytes);
  t.true(peakMemory(nodesOf(deflated, 'invert')) > peakMemory(plain.graph.nodes) + bytes);
  const order = { profile: {}, site: {}, wishes: {}, lattice: deflated.lattice };
  t.true(2 ** 20 * planTasks(order, deflated.graph.nodes).request.mebibytes > 2.5 * bytes);

  const pending = new Set(deflated.graph.nodes);
  const seconds = (node) => (node === search ? 5 : node.stage.name === 'invert' ? 1 : 0);
  const budget = { seconds, limit: () => 4, hasRecord: (node) => !pending.has(node) };
  const all = [];
  for (let pieces; (pieces = splitWork([...pending], budget)).length > 0;) {
    all.push(...pieces.map((piece) => withPendingInputs(piece, pending)));
    for (const node of all.flat()) pending.delete(node);
  }
  t.is(all.filter((task) => task.includes(search)).length, 1);
  t.is(all.flat().filter(({ stage }) => stage.name === 'invert').length, 12);
});
