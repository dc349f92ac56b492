/** Plans a study for real, and runs its analysis on correlators from a formula, whose truth is known. */
import { BUILT_IN } from '../../dist/pipeline/kinds/index.js';
import { mapValues } from '../../dist/schemas/collections.js';
import { planResults } from '../../dist/pipeline/plan/results.js';
import { planMeasurements } from '../../dist/pipeline/plan/study.js';
import { formatResults } from '../../dist/pipeline/results/format.js';
import { loadStudy } from '../../dist/pipeline/study/load.js';
import { near, normals } from './chains.js';
import { createProject } from './cli.js';

export { near, normals };

export const LATTICE = [8, 8, 8, 16];
export const T = LATTICE[3];

const drawn = new Map();

/** The standard normal number that belongs to `key`. */
export function normal(...key) {
  const name = key.join();
  if (!drawn.has(name)) drawn.set(name, normals(name)());
  return drawn.get(name);
}

export const cosh = (m, t, sign = 1) => Math.exp(-m * t) + sign * Math.exp(-m * (T - t));

export const modelStudy = ({ count = 40, ...more }) => ({
  ensemble: { generate: { lattice: LATTICE, action: 'wilson', beta: 6, count } },
  action: { ls: 4, m5: 1.8 },
  quarks: { l: { mass: 0.04 }, s: { mass: 0.1 } },
  sources: {
    noise: { type: 'Z2PSWall', times: [0, 8], hits: 2 },
    point: { type: 'Point', origins: [0, 8].map((time) => [0, 0, 0, time]) },
    wall: { type: 'GFWall', times: [2, 13] },
  },
  measurements: {
    pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'], channels: ['pseudoscalar', 'midpoint'] },
  },
  ...more,
});

/** The planner, the nodes of the results, and the measurement that each contraction belongs to. */
export function planModel(t, parts) {
  const planner = planMeasurements(
    loadStudy(createProject(t, { 'study.yaml': modelStudy(parts) }).path('study.yaml'), BUILT_IN),
  );
  const measured = new Map();
  const note = (one) => one.node.inputs.parts.forEach((part) => measured.set(part, one));
  planner.measurements.forEach(note);
  const measure = (...asked) => {
    const one = planner.measure(...asked);
    note(one);
    return one;
  };
  return { planner, measured, nodes: mapValues(planResults({ ...planner, measure }), ({ node }) => node) };
}

function fill({ spec, trajectories, probes, channels }, model) {
  const values = new Float64Array(2 * trajectories.length * probes.length * channels.length * T);
  let next = 0;
  for (const trajectory of trajectories)
    for (const { origin, hit, secondHit } of probes)
      for (const channel of channels)
        for (let t = 0; t < T; t++, next += 2)
          values.set([model({ spec, trajectory, time: origin[3], hit, secondHit, channel, t })].flat(), next);
  return { trajectories, probes, channels, T, values };
}

/** The study's results by name. `model` gives a correlator's value, real or as [re, im]. */
export function analyse(t, parts, model) {
  const { measured, nodes } = planModel(t, parts);
  const outputs = new Map();
  function output(node) {
    if (Array.isArray(node)) return node.map(output);
    if (!outputs.has(node)) outputs.set(node, (node.stage.name === 'collect' ? collected : run)(node));
    return outputs.get(node);
  }
  const collected = ({ params, inputs }) => fill({ ...measured.get(inputs.parts[0]), ...params }, model);
  function run({ stage, params, inputs }) {
    const values = Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, output(input)]));
    return stage.output.decode(stage.output.encode(stage.run(params, values, { warn() {} })));
  }
  return Object.fromEntries(Object.entries(nodes).map(([name, node]) => [name, output(node)]));
}

/** Results as a run prints them. `specs` are their entries, where the text needs more of those than the type. */
export function asText(results, specs = {}) {
  const entries = Object.entries(results).map(([name, { type }]) => [name, specs[name] ?? { type }]);
  return formatResults(results, { spec: { results: Object.fromEntries(entries) }, kinds: BUILT_IN });
}

/** Within four of its own errors. */
export const agrees = (t, { value, error }, expected) => near(t, value, expected, 4 * error);

export const warns = (t, { summary }, pattern) => t.regex(summary.warnings.join('\n'), pattern);
