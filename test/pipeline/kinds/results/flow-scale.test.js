/** The flow in a study, and its scales on made-up energy densities. */
import test from 'ava';
import { splitWork } from '../../../../dist/pipeline/slurm/rounds/split-work.js';
import { markov, near, normals, quiet, shareOf, upTo } from '../../../support/chains.js';
import { flowStudy } from '../../../support/flow.js';
import { nodesOf, plan, refusal } from '../../../support/study.js';

/** τ² E, which bends down at first as real data do, and the places where it and τ times its slope are 0.3. */
const shape = (tau) => 0.06 * (1 - Math.exp(-4 * tau)) + 0.07 * tau + 0.002 * tau * tau;
const root = (c) => (Math.sqrt(0.07 ** 2 + 4 * c[0] * c[1]) - 0.07) / (2 * c[0]);
const EXACT = { t0: root([0.002, 0.24]), w0: Math.sqrt(root([0.004, 0.3])) };

const scale = (more) => ({ type: 'flow-scale', of: 'flow', ...more });
const onLattice = (L, count) => ({ generate: { lattice: [L, L, L, L], action: 'wilson', beta: 6, count } });

/** Gives a function from each configuration's factor on τ² E to the summaries of the results. */
function analysis(t, results, { flow = { time: 4 }, count = 20, L = 16, curve = shape } = {}) {
  const planned = plan(t, flowStudy(flow, { ensemble: onLattice(L, count), results }));
  function series({ trajectory, params: { step, every, steps } }, factors) {
    const times = upTo(steps / every + 1, (n) => n * every * step);
    const energies = times.map((tau) => (tau ? (factors[trajectory] * curve(tau)) / (tau * tau) : 2));
    const values = Float64Array.from([...energies, ...energies, ...times].flatMap((x) => [x, 0]));
    return { channels: ['plaquette', 'clover', 'charge'], T: times.length, values };
  }
  return (factors) => {
    function output(node) {
      if (Array.isArray(node)) return node.map(output);
      if (node.inputs.flowed) return series(node.inputs.flowed, factors);
      const inputs = Object.entries(node.inputs).map(([name, input]) => [name, output(input)]);
      return node.stage.run(node.params, Object.fromEntries(inputs), quiet);
    }
    return Object.fromEntries(Object.entries(planned.results).map(([name, node]) => [name, output(node).summary]));
  };
}

const BOTH = { t0: scale(), w0: scale({ scale: 'w0' }) };
const balanced = upTo(20, (n) => 1 + 0.02 * [1, -1, -1, 1][n % 4]);

test('t₀ and w₀ are where their curves meet 0.3', (t) => {
  const found = analysis(t, BOTH)(balanced);
  for (const name of ['t0', 'w0']) {
    near(t, found[name].value, EXACT[name], 1e-5);
    t.deepEqual(found[name].warnings, []);
  }
});

test('the kinds of error agree, and selections, bins and formulas apply', (t) => {
  const next = normals('kinds');
  const factors = upTo(60, () => 1 + 0.02 * next());
  const results = {
    t0: scale(),
    boot: scale({ errors: 'bootstrap', samples: 400 }),
    gamma: scale({ errors: 'gamma' }),
    half: scale({ trajectories: '0-29', bin: 3 }),
    a: { type: 'expression', formula: '1 / sqrt(t0)' },
  };
  const { t0, boot, gamma, half, a } = analysis(t, results, { count: 60 })(factors);
  for (const other of [boot, gamma]) near(t, other.error / t0.error, 1, 0.25);
  t.like(half, { configurations: 30, bins: 10 });
  near(t, half.value, analysis(t, BOTH, { count: 30 })(factors).t0.value, 1e-12);
  near(t, a.error / a.value, t0.error / t0.value / 2, 1e-5);
});

test('the errors cover the true scales', (t) => {
  const next = normals('cover');
  const analyse = analysis(t, BOTH, { flow: { time: 4.5, every: 3 } });
  const all = upTo(100, () => analyse(markov(next, upTo(20), 0).map((x) => 1 + 0.03 * x)));
  const covers = (name) => (found) => Math.abs(found[name].value - EXACT[name]) < found[name].error;
  for (const name of ['t0', 'w0']) near(t, shareOf(all, covers(name)), 0.67, 0.14);
});

test('a flow that stops short names a time that reaches the scale, and not a wasteful one', (t) => {
  for (const name of ['t0', 'w0'])
    for (const time of [0.8, 1.5, 3]) {
      const at = (time) => analysis(t, { [name]: BOTH[name] }, { flow: { time } })(balanced);
      const { message } = t.throws(() => at(time), { name: 'Failure', message: /stops short of [tw]₀/ });
      const proposed = Number(/time: ([\d.]+)/.exec(message)[1]);
      near(t, at(proposed)[name].value, EXACT[name], 1e-5);
      t.true(proposed < 6, message);
    }
  t.throws(() => analysis(t, BOTH, { curve: (tau) => 0.1 / tau ** 0.1 })(balanced), { message: /is not rising/ });
});

test('a scale that only the mean reaches is no result', (t) => {
  const justEnough = upTo(20, (n) => (0.3001 / shape(3)) * balanced[n]);
  t.throws(() => analysis(t, { t0: scale() }, { flow: { time: 3 } })(justEnough), { message: /on some samples/ });
});

test('a box that is too small, and measurements that are too far apart, draw warnings', (t) => {
  t.regex(analysis(t, BOTH, { L: 8 })(balanced).t0.warnings.join(), /more than half of the extent 8/);
  const sparse = analysis(t, BOTH, { flow: { time: 6, every: 15 }, curve: (tau) => 0.3 * (tau / 2) ** 3 });
  t.regex(sparse(balanced).t0.warnings.join(), /measured only every 1.5/);
});

test('keys that do not fit, and results with no meaning, are refused with advice', (t) => {
  const withResult = (result, flow) => flowStudy(flow, { results: { r: result } });
  for (const [study, pattern] of [
    [flowStudy({ time: 1.05 }), /flow\.time: 1.05 is no multiple of the step, 0.1; use 1 or 1.1/],
    [flowStudy({ every: 3 }), /flow\.time: .* use 0.9 or 1.2, or change every/],
    [flowStudy({ step: 0.2 }), /flow\.step: the flow is unstable/],
    [flowStudy({}, { ensemble: undefined }), /add an ensemble/],
    [withResult({ type: 'mass', of: 'flow', range: [1, 3] }), /r\.of: a mass has no meaning .* use flow-scale/],
    [withResult({ type: 'correlator', of: 'flow', channel: 'charge', t: 1, symmetry: 'odd' }), /cannot be folded/],
    [withResult(scale({ hits: [0] })), /r\.hits: a flow has no sources/],
    [withResult(scale(), { every: 5 }), /at least 4 flow times, and flow has 3/],
  ])
    t.regex(refusal(t, study), pattern);
});

test('neither a shift nor a spelled-out default changes the work', (t) => {
  const steps = (study) => plan(t, study).graph.nodes.map(({ stage, params }) => [stage.name, params]);
  const plain = flowStudy({ step: undefined });
  const shifted = { ...plain.ensemble, shift: { step: [1, 1, 1, 1] } };
  t.deepEqual(steps(flowStudy({ step: 0.01, every: 10 }, { ensemble: shifted })), steps(plain));
});

test('on a cluster every flow gets a task, even one that is over the time limit', (t) => {
  const planned = plan(t, flowStudy());
  for (const limit of [0.5, Infinity]) {
    const pending = new Set(planned.graph.nodes);
    const seconds = ({ stage }) => (stage.name === 'flow' ? 1 : 0.001);
    const budget = { seconds, limit: () => limit, hasRecord: (node) => !pending.has(node) };
    for (let tasks; (tasks = splitWork([...pending], budget)).length > 0;)
      for (const node of tasks.flat()) pending.delete(node);
    t.false(nodesOf(planned, 'flow').some((node) => pending.has(node)));
  }
});
