/** Correlators that other programs made. The files are read when it is planned too, since results are checked against them. */
import { dirname, resolve } from 'node:path';
import { groupBy } from '../../../../schemas/collections.js';
import { Failure } from '../../../../schemas/errors.js';
import { importSpec, type ImportSpec } from '../../../../schemas/measurements/import.js';
import { wholeNumber } from '../../../../schemas/values.js';
import { quoted } from '../../../../schemas/text.js';
import { importCorrelators } from '../../../../stages/correlators/import/index.js';
import { needsSamples } from '../../../../stages/support/analysis/average.js';
import type { Measurement } from '../../../../stages/support/data/measurement.js';
import type { Sample } from '../../../../stages/support/formats/correlators/sample.js';
import { collectionCost } from '../../../plan/costs.js';
import type { PlannedMeasurement } from '../../../plan/measurement.js';
import { fromPattern, gapWarnings } from '../../../plan/numbered-files.js';
import { isPattern, placeholdersIn } from '../../../plan/pattern.js';
import type { Planner } from '../../../plan/planner.js';
import { reweighted, withEnsembleWeights } from '../../../plan/weights.js';
import { effectiveMassFigures } from '../../../report/figures/unfitted.js';
import { noProblems } from '../../../study/kinds.js';
import { defineMeasurement } from '../../kind.js';
import { assembled, filesOf, paramsOf, samplesOf, type ImportedFile } from './files.js';
import { hitsPresent, missingSourceWarnings, selectSources } from './sources.js';

function filesNamed({ study }: Planner, { file, trajectories }: ImportSpec, key: string[]): ImportedFile[] {
  if (!isPattern(file)) return [{ name: file }];
  if (placeholdersIn(file).has('trajectory')) return fromPattern(study, key, file, trajectories);
  const files = filesOf(dirname(study.path), file);
  if (files.length === 0) study.refuse(key, `no file matches ${file}; paths are relative to ${dirname(study.path)}`);
  const large = files.find(({ source = 0 }) => !wholeNumber.safeParse(source).success);
  return large ? study.refuse(key, `the number of ${large.name} is too large for a source`) : files;
}

const gapsIn = ({ trajectories, replicas }: Measurement) =>
  [...groupBy(trajectories.keys(), (row) => replicas?.[row])].flatMap(([chain, rows]) =>
    gapWarnings(rows.map((row) => trajectories[row])).map((gap) => (chain ? `in ${quoted(chain)} ${gap}` : gap)),
  );

/** Its own weights, or else those of the study's ensemble if it is of that. Means and errors are reweighted already. */
function withWeights(planner: Planner, measured: PlannedMeasurement, spec: ImportSpec, key: readonly string[]) {
  const { weights, columns, ensemble } = spec;
  if (weights === undefined)
    return columns?.weight || ensemble !== undefined || measured.standIns
      ? measured
      : withEnsembleWeights(planner, measured);
  const weightsKey = [...key, 'weights'];
  if (columns?.weight)
    planner.study.refuse(weightsKey, 'columns.weight gives the weights already; remove one of the two');
  if (measured.standIns) planner.study.refuse(weightsKey, needsSamples('reweighting'));
  return reweighted(planner, measured, weights, weightsKey);
}

function planImport(planner: Planner, spec: ImportSpec, key: readonly string[]): PlannedMeasurement {
  const { study, graph } = planner;
  const folder = dirname(study.path);
  const fileKey = [...key, 'file'];
  const named = filesNamed(planner, spec, fileKey);
  const files = named.map(({ name }) => ({ path: resolve(folder, name) }));
  const params = paramsOf(spec, named);

  const warnings = new Set<string>();
  const warn = (message: string) => void warnings.add(message);
  let samples: Sample[];
  let data: Measurement;
  try {
    samples = samplesOf(folder, named, params, warn);
    data = assembled(spec.file, samples, params, warn);
  } catch (error) {
    if (error instanceof Failure) study.refuse(fileKey, error.message);
    throw error;
  }
  const { trajectories, replicas, standIns, probes, channels, T } = data;
  const present = hitsPresent(data);
  if (!spec.trajectories && spec.duplicates !== 'drop') gapsIn(data).forEach(warn);
  missingSourceWarnings(data, present).forEach(warn);
  planner.warnings.push(...[...warnings].map((message) => `${spec.file}: ${message}`));

  const { disk } = collectionCost(trajectories.length * probes.length, channels.length, T);
  const node = graph.add(
    importCorrelators,
    params,
    { files },
    { label: spec.file, studyKeys: [key.join('.')], cost: { seconds: disk / 1e7, memory: 10 * disk, disk } },
  );
  const taken = new Set(trajectories);
  planner.dataSets.addImport(node, {
    ensemble: spec.ensemble,
    data,
    paths: files.map(({ path }) => path),
    chainName: samples.find(({ trajectory }) => trajectory === undefined || taken.has(trajectory))?.replica,
    isNumbered: samples.some(({ trajectory }) => trajectory !== undefined),
  });
  const measured: PlannedMeasurement = {
    ...{ node, spec, trajectories, replicas, standIns, probes, channels, T },
    nodeFor: () => node,
    inversions: () => [],
    signal: () => ({ part: null, symmetry: null }),
    isTwoPoint: true,
    divisor: 1,
    choosesChannels: false,
    selectProbes: selectSources,
    hasProbe: (row, { hit }) => present[row].includes(hit),
    subject: (channel) => channel,
    sourceLabel: 'imported',
  };
  return withWeights(planner, measured, spec, key);
}

export const imported = defineMeasurement({
  schema: importSpec,
  stages: [importCorrelators],
  uses: () => undefined,
  sourceProblems: noProblems,
  latticeProblems: noProblems,
  plan: planImport,
  figures: effectiveMassFigures,
  mesonOrder: (_, measured) => measured,
});
