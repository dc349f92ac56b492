/** Loads, plans and evaluates studies in this process, with no store. */
import { BUILT_IN } from '../../dist/pipeline/kinds/index.js';
import { loadStudy } from '../../dist/pipeline/study/load.js';
import { planStudy } from '../../dist/pipeline/plan/study.js';
import { withInputFile } from '../../dist/pipeline/files/input-file.js';
import { openMachine } from '../../dist/stages/support/kernels/machine.js';
import { createProject } from './cli.js';

/** A small study that is valid as it is. */
export const smallStudy = (changes = {}) => ({
  ensemble: { unit: { lattice: [4, 4, 4, 8] } },
  action: { ls: 4, m5: 1.8 },
  quarks: { l: { mass: 0.1 }, s: { mass: 0.2 } },
  sources: { noise: { type: 'Z2PSWall' } },
  measurements: { pion: { type: 'meson', source: 'noise', quarks: ['l', 'l'] } },
  ...changes,
});

/** `study` is text, bytes or an object; `files` are written beside it. */
export const load = (t, study, files = {}) =>
  loadStudy(createProject(t, { ...files, 'study.yaml': study }).path('study.yaml'), BUILT_IN);

export const plan = (t, study, files) => planStudy(load(t, study, files));

/** The message with which a study is refused, without the folder of its file. */
export const refusal = (t, study, files) =>
  t.throws(() => plan(t, study, files), { name: 'Refusal' }).message.replace(/^.*\/(?=study\.yaml)/gm, '');

export const nodesOf = ({ graph }, stage) => graph.nodes.filter((node) => node.stage.name === stage);

/** The value of every measurement of a plan, and the warnings. `replace` maps stage names to the values they give. */
export async function measure({ measurements }, replace = {}) {
  const machine = await openMachine({ backend: 'auto', threads: 1 });
  const warnings = [];
  const context = { machine: async () => machine, note() {}, progress() {}, warn: (text) => warnings.push(text) };
  const known = new Map();

  async function evaluate(node) {
    if (Array.isArray(node)) {
      const values = [];
      for (const one of node) values.push(await evaluate(one));
      return values;
    }
    if (!known.has(node)) known.set(node, replace[node.stage.name] ?? (await run(node)));
    return known.get(node);
  }

  async function run({ stage, params, inputs }) {
    if (inputs.file) return withInputFile(inputs.file.path, (file) => stage.run(params, { file }, context));
    const values = {};
    for (const [name, input] of Object.entries(inputs)) values[name] = await evaluate(input);
    return stage.run(params, values, context);
  }

  try {
    const values = await evaluate(Object.values(measurements));
    return { ...Object.fromEntries(Object.keys(measurements).map((name, k) => [name, values[k]])), warnings };
  } finally {
    await machine.close();
  }
}

/** One real (`part` 0) or imaginary number for each trajectory and probe of a measurement. */
export function samplesOf({ channels, T, values }, channel, time, part = 0) {
  const stride = 2 * T * channels.length;
  const first = 2 * (T * channels.indexOf(channel) + time) + part;
  return Array.from({ length: values.length / stride }, (_, k) => values[first + k * stride]);
}

export const mean = (numbers) => numbers.reduce((sum, x) => sum + x, 0) / numbers.length;

export function errorOfMean(numbers) {
  const centre = mean(numbers);
  return Math.sqrt(mean(numbers.map((x) => (x - centre) ** 2)) / (numbers.length - 1));
}

/** A NERSC file of the right length, which is all that planning looks at. */
export function blankNersc(lattice = [2, 2, 2, 4]) {
  const extents = lattice.map((extent, mu) => `DIMENSION_${mu + 1} = ${extent}\n`).join('');
  const header = `BEGIN_HEADER\nDATATYPE = 4D_SU3_GAUGE\n${extents}FLOATING_POINT = IEEE32BIG\nEND_HEADER\n`;
  return header + '\0'.repeat(192 * lattice.reduce((a, b) => a * b));
}
