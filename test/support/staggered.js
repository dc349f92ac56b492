/** Seeded correlators of known states and matrix elements, and studies that import them, run in this process. */
import { BUILT_IN } from '../../dist/pipeline/kinds/index.js';
import { planResults } from '../../dist/pipeline/plan/results.js';
import { planMeasurements } from '../../dist/pipeline/plan/study.js';
import { loadStudy } from '../../dist/pipeline/study/load.js';
import { markov, normals, quiet, upTo } from './chains.js';
import { createProject } from './cli.js';

export const T = 24;

/** `step` is −1 for a state that oscillates. */
export const LIGHT = [
  { E: 0.4, step: 1, local: 0.5, smeared: -0.9 },
  { E: 1.0, step: 1, local: 0.6, smeared: 0.3 },
];
export const HEAVY = [
  { E: 0.8, step: 1, local: 0.3 },
  { E: 1.1, step: -1, local: 0.2 },
];

const total = (terms) => terms.reduce((a, b) => a + b);
const wave = ({ E, step }, t) => step ** t * Math.exp(-E * t);

export const twoPoint = (states, sink = 'local', source = 'local') =>
  upTo(T, (t) => total(states.map((n) => n.step * n[sink] * n[source] * (wave(n, t) + wave(n, T - t)))));

export const threePoint = (from, to, V, D) =>
  upTo(D + 1, (t) =>
    total(from.flatMap((m, j) => to.map((n, k) => m.local * wave(m, t) * V[j][k] * n.local * wave(n, D - t)))),
  );

/** A table with a tag for each curve. */
export function tagged(curves, { count = 60, noise = 0.002 } = {}) {
  const lines = Object.entries(curves).flatMap(([tag, curve]) => {
    const next = normals(tag);
    return upTo(
      count,
      () =>
        `${tag} ${markov(next, upTo(curve.length), 0.7)
          .map((x, t) => curve[t] * (1 + noise * x))
          .join(' ')}\n`,
    );
  });
  return lines.join('');
}

/** Each curve is imported as a measurement of its own name. */
export function importing(curves, results, options) {
  const names = Object.keys(curves);
  const measurements = Object.fromEntries(names.map((tag) => [tag, { type: 'import', file: `${tag}.txt` }]));
  const files = Object.fromEntries(names.map((tag) => [`${tag}.txt`, tagged({ [tag]: curves[tag] }, options)]));
  return { ...files, 'study.yaml': { measurements, results } };
}

export function planned(t, files) {
  const project = createProject(t, files);
  return planResults(planMeasurements(loadStudy(project.path('study.yaml'), BUILT_IN)));
}

/** The results by name. The imports' own stage is left out: the rows are read straight from the tables. */
export function resultsOf(t, files) {
  function imported({ label }) {
    const rows = files[label]
      .trim()
      .split('\n')
      .map((line) => line.split(' ').slice(1).map(Number));
    const values = Float64Array.from(rows.flat().flatMap((x) => [x, 0]));
    const probes = [{ origin: [0, 0, 0, 0], hit: 0, secondHit: 0 }];
    return {
      trajectories: upTo(rows.length),
      probes,
      channels: [label.replace('.txt', '')],
      T: rows[0].length,
      values,
    };
  }
  const outputs = new Map();
  function output(node) {
    if (Array.isArray(node)) return node.map(output);
    if (!outputs.has(node)) outputs.set(node, node.inputs.files ? imported(node) : run(node));
    return outputs.get(node);
  }
  function run({ stage, params, inputs }) {
    const values = Object.fromEntries(Object.entries(inputs).map(([name, input]) => [name, output(input)]));
    return stage.output.decode(stage.output.encode(stage.run(params, values, quiet)));
  }
  return Object.fromEntries(Object.entries(planned(t, files)).map(([name, { node }]) => [name, output(node)]));
}
