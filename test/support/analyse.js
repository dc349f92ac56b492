/** Runs a study of imported files in this process, with no store. Every output passes through its stored form. */
import { withInputFile } from '../../dist/pipeline/files/input-file.js';
import { BUILT_IN } from '../../dist/pipeline/kinds/index.js';
import { planResults } from '../../dist/pipeline/plan/results.js';
import { planMeasurements } from '../../dist/pipeline/plan/study.js';
import { loadStudy } from '../../dist/pipeline/study/load.js';
import { mapValues } from '../../dist/schemas/collections.js';
import { quiet } from './chains.js';
import { createProject } from './cli.js';

/** Opens all the files, and keeps them open while `use` runs. */
const withFiles = ([first, ...rest], use, opened = []) =>
  first ? withInputFile(first.path, (file) => withFiles(rest, use, [...opened, file])) : use(opened);

/** The summary of each result by its name, and the planner's `warnings`. */
export function analyse(t, measurements, results, files) {
  const project = createProject(t, { ...files, 'study.yaml': { measurements, results } });
  const planner = planMeasurements(loadStudy(project.path('study.yaml'), BUILT_IN));
  const outputs = new Map();
  function output(node) {
    if (Array.isArray(node)) return node.map(output);
    if (!outputs.has(node)) outputs.set(node, run(node));
    return outputs.get(node);
  }
  function run({ stage, params, inputs }) {
    const value = inputs.files
      ? withFiles(inputs.files, (opened) => stage.run(params, { files: opened }, quiet))
      : stage.run(params, mapValues(inputs, output), quiet);
    return stage.output.decode(stage.output.encode(value));
  }
  const summaries = mapValues(planResults(planner), ({ node }) => output(node).summary);
  return { ...summaries, warnings: planner.warnings };
}
