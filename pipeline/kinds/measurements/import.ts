/** Correlators that other programs made. The files are read when it is planned too, since results are checked against them. */
import { dirname, resolve } from 'node:path';
import { Failure } from '../../../schemas/errors.js';
import { importOptions, importSpec, type ImportSpec } from '../../../schemas/measurements/import.js';
import { assemble } from '../../../stages/correlators/import/assemble.js';
import { importCorrelators, samplesIn, type ImportParams } from '../../../stages/correlators/import/index.js';
import type { Measurement, Probe } from '../../../stages/support/data/measurement.js';
import { withInputFile } from '../../files/input-file.js';
import type { PlannedMeasurement, Selector } from '../../plan/measurement.js';
import { fromPattern, gapWarnings } from '../../plan/numbered-files.js';
import { isPattern } from '../../plan/pattern.js';
import type { Planner } from '../../plan/planner.js';
import { effectiveMassFigures } from '../../report/figures/unfitted.js';
import { noProblems } from '../../study/kinds.js';
import { defineMeasurement } from '../kind.js';

function selectImported(entry: Selector, _: PlannedMeasurement, probes: Probe[]): Probe[] {
  for (const key of ['origins', 'times', 'hits'] as const)
    entry.check(key, entry.selection[key] && `imported correlators have no ${key}; select trajectories`);
  return probes;
}

function planImport(planner: Planner, spec: ImportSpec, key: readonly string[]): PlannedMeasurement {
  const { study, graph } = planner;
  const fileKey = [...key, 'file'];
  const matches = isPattern(spec.file) ? fromPattern(study, fileKey, spec.file, spec.trajectories) : undefined;
  const names = matches?.map(({ name }) => name) ?? [spec.file];
  const files = names.map((name) => ({ path: resolve(dirname(study.path), name) }));
  const params: ImportParams = {
    ...importOptions.strip().parse(spec),
    ...(spec.tag && { tag: spec.tag.toSorted() }),
    ...(matches && { numbered: matches.map(({ trajectory }) => trajectory) }),
  };

  const warnings = new Set<string>();
  const warn = (message: string) => void warnings.add(message);
  let data: Measurement;
  let prefix = '';
  try {
    const samples = files.flatMap(({ path }, index) =>
      withInputFile(path, (file) => samplesIn(file, index, params, warn), names[index]),
    );
    prefix = `${spec.file}: `;
    data = assemble(samples, params, warn);
  } catch (error) {
    if (error instanceof Failure) study.refuse(fileKey, prefix + error.message);
    throw error;
  }
  const { trajectories, replicas, probes, channels, T, values } = data;
  if (!spec.trajectories) gapWarnings(trajectories).forEach(warn);
  planner.warnings.push(...[...warnings].map((message) => prefix + message));

  const bytes = values.byteLength;
  const node = graph.add(
    importCorrelators,
    params,
    { files },
    { label: spec.file, studyKeys: [key.join('.')], cost: { seconds: bytes / 1e7, memory: 10 * bytes, disk: bytes } },
  );
  return {
    ...{ node, spec, trajectories, replicas, probes, channels, T },
    nodeFor: () => node,
    inversions: () => [],
    signal: () => ({ part: null, symmetry: null }),
    isTwoPoint: true,
    divisor: 1,
    choosesChannels: false,
    selectProbes: selectImported,
    subject: (channel) => channel,
    sourceLabel: 'imported',
  };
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
