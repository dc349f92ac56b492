/** Correlators that other programs made. The files are read when it is planned too, since results are checked against them. */
import { dirname } from 'node:path';
import { groupBy } from '../../../../schemas/collections.js';
import { Failure } from '../../../../schemas/errors.js';
import { importSpec, type ImportSpec } from '../../../../schemas/measurements/import.js';
import { wholeNumber } from '../../../../schemas/values.js';
import { quoted } from '../../../../schemas/text.js';
import { importCorrelators } from '../../../../stages/correlators/import/index.js';
import { needsSamples } from '../../../../stages/support/analysis/average.js';
import { leaveOut } from '../../../../stages/support/data/except.js';
import { collectionCost } from '../../../plan/costs.js';
import type { PlannedMeasurement } from '../../../plan/measurement.js';
import { fromPattern, gapWarnings } from '../../../plan/numbered-files.js';
import { isPattern, placeholdersIn } from '../../../plan/pattern.js';
import type { Planner } from '../../../plan/planner.js';
import { inputsOf } from '../../../plan/study-inputs.js';
import { reweighted, withEnsembleWeights } from '../../../plan/weights.js';
import { effectiveMassFigures } from '../../../report/figures/unfitted.js';
import { noProblems } from '../../../study/kinds.js';
import { defineMeasurement } from '../../kind.js';
import { flowFigures } from '../flow/figures.js';
import { flowObservables } from '../flow/hadrons.js';
import { FLOW_TRAITS } from '../flow/traits.js';
import { askForContents, type Contents, type Shape } from './contents.js';
import { filesFrom, paramsOf, type ImportedFile } from './files.js';
import { missingSourceWarnings, selectSources } from './sources.js';

function filesNamed(
  { study, warnings }: Planner,
  { file, trajectories, except }: ImportSpec,
  key: string[],
): ImportedFile[] {
  if (!isPattern(file)) return [{ name: file }];
  if (placeholdersIn(file).has('trajectory')) {
    // A file that is left out is not read, since it may be damaged.
    return leaveOut(fromPattern(study, key, file, trajectories), except, {
      warn: (message) => warnings.push(`${file}: ${message}`),
      refuse: (message) => study.refuse(key.with(-1, 'except'), message),
    });
  }
  const files = filesFrom(file, inputsOf(study).match(file));
  if (files.length === 0) study.refuse(key, `no file matches ${file}; paths are relative to ${dirname(study.path)}`);
  const large = files.find(({ source = 0 }) => !wholeNumber.safeParse(source).success);
  return large ? study.refuse(key, `the number of ${large.name} is too large for a source`) : files;
}

const gapsIn = ({ trajectories, replicas }: Shape, except?: number[]) =>
  [...groupBy(trajectories.keys(), (row) => replicas?.[row])].flatMap(([chain, rows]) =>
    gapWarnings(
      rows.map((row) => trajectories[row]),
      except,
    ).map((gap) => (chain ? `in ${quoted(chain)} ${gap}` : gap)),
  );

/** Its own weights, or else those of the study's ensemble if it is of that. Means and errors are reweighted already. */
function withWeights(
  planner: Planner,
  measured: PlannedMeasurement,
  spec: ImportSpec,
  key: readonly string[],
  hasWeights: boolean,
) {
  const { weights, ensemble } = spec;
  if (weights === undefined)
    return hasWeights || ensemble !== undefined || measured.standIns
      ? measured
      : withEnsembleWeights(planner, measured);
  const weightsKey = [...key, 'weights'];
  if (hasWeights)
    planner.study.refuse(
      weightsKey,
      'a column of the file gives the weights already; remove this key, or ignore that column',
    );
  if (measured.standIns) planner.study.refuse(weightsKey, needsSamples('reweighting'));
  return reweighted(planner, measured, weights, weightsKey);
}

function planImport(planner: Planner, spec: ImportSpec, key: readonly string[]): PlannedMeasurement {
  const { study, graph } = planner;
  const fileKey = [...key, 'file'];
  const named = filesNamed(planner, spec, fileKey);
  const files = named.map(inputsOf(study).input);
  const params = paramsOf(spec, named);

  const asked = askForContents(study, spec.file, named, params);
  let contents: Contents;
  try {
    contents = asked.contents();
  } catch (error) {
    if (error instanceof Failure) study.refuse(fileKey, error.message);
    throw error;
  }
  const { data, present, chainName, isNumbered } = contents;
  const { trajectories, replicas, standIns, probes, channels, T, flowTimes } = data;
  const warnings = new Set(contents.warnings);
  const warn = (message: string) => void warnings.add(message);
  const dropsSamples = spec.duplicates === 'drop' || spec.zeros === 'drop';
  if (!spec.trajectories && !dropsSamples) gapsIn(data, spec.except).forEach(warn);
  missingSourceWarnings(data, present).forEach(warn);
  planner.warnings.push(...[...warnings].map((message) => `${spec.file}: ${message}`));

  const { disk } = collectionCost(trajectories.length * probes.length, channels.length, T);
  const node = graph.add(
    importCorrelators,
    params,
    { files },
    { label: spec.file, studyKeys: [key.join('.')], cost: { seconds: disk / 1e7, memory: 10 * disk, disk } },
  );
  planner.dataSets.addImport(node, { ensemble: spec.ensemble, data, marks: asked.marks, chainName, isNumbered });
  const { quarkMasses, sourceVolume, spatialExtent } = spec;
  const isBaryon = (channel: string) => data.baryons?.includes(channel) ?? false;
  const measured: PlannedMeasurement = {
    ...{ node, spec, trajectories, replicas, standIns, probes, channels, T },
    nodeFor: () => node,
    inversions: () => [],
    signal: (channel) => ({ part: null, symmetry: isBaryon(channel) ? 'none' : null }),
    isForwardOnly: isBaryon,
    isTwoPoint: true,
    imported: { quarkMasses, sourceVolume },
    divisor: sourceVolume ?? 1,
    choosesChannels: false,
    selectProbes: selectSources,
    hasProbe: (row, { hit }) => present[row].includes(hit),
    subject: (channel) => channel,
    sourceLabel: 'imported',
    ...(flowTimes && { ...FLOW_TRAITS, flow: { flowTimes, extent: spatialExtent && Math.min(...spatialExtent) } }),
  };
  return withWeights(planner, measured, spec, key, data.weights !== undefined);
}

export const imported = defineMeasurement({
  schema: importSpec,
  stages: [importCorrelators],
  uses: () => undefined,
  sourceProblems: noProblems,
  latticeProblems: noProblems,
  plan: planImport,
  figures: (unfitted) => (unfitted.planned.flow ? flowFigures : effectiveMassFigures)(unfitted),
  mesonOrder: (_, measured) => measured,
  hadronsSeries: flowObservables,
});
