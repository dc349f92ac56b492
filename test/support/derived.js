/** Plans studies of imported correlators and runs their results in this process, with no store. */
import { withInputFile } from '../../dist/pipeline/files/input-file.js';
import { labelled } from '../../dist/pipeline/plan/labels.js';
import { correlators, normals, quiet, upTo } from './chains.js';
import { plan } from './study.js';

export const expression = (formula, more) => ({ type: 'expression', formula, ...more });
export const constant = (value, error, more) => ({ type: 'constant', value, error, ...more });
export const constants = (name, values, errors) =>
  Object.fromEntries(values.map((value, k) => [name + k, constant(value, errors[k] ?? errors)]));
export const external = (study, result) => ({ type: 'external', study, result });
export const imported = (file, more) => ({ type: 'import', file, ...more });
export const mass = (of, more) => ({ type: 'mass', of, range: [2, 6], ...more });
/** The mean of the first number of each row. */
export const firstSlice = (of, more) => ({ type: 'correlator', of, t: 0, symmetry: 'none', ...more });

export const rowsOf = (seed, count, options) =>
  correlators(normals('derived', seed), upTo(count), { T: 12, ...options });
export const tagged = (rows, tag = 'c') => rows.map((row) => `${tag} ${row.join(' ')}\n`).join('');

/** The summary of each result, as `run --json` gives it. */
export function summaries(t, study, files) {
  const { results, definitions } = plan(t, study, files);
  const known = new Map();
  function run({ stage, params, inputs }) {
    const outputs = Object.entries(inputs).map(([name, one]) => [name, name === 'files' ? [] : output(one)]);
    const given = Object.fromEntries(outputs);
    if (!inputs.files) return stage.run(params, given, quiet);
    const withFiles = (opened) =>
      opened.length === inputs.files.length
        ? stage.run(params, { ...given, files: opened }, quiet)
        : withInputFile(inputs.files[opened.length].path, (file) => withFiles([...opened, file]));
    return withFiles([]);
  }
  function output(node) {
    if (Array.isArray(node)) return node.map(output);
    if (!known.has(node)) known.set(node, node.stage.output.decode(node.stage.output.encode(run(node))));
    return known.get(node);
  }
  return Object.fromEntries(
    Object.entries(results).map(([name, node]) => [name, labelled(output(node), definitions[name]).summary]),
  );
}
