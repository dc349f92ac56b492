/** The nodes that every fit needs: its data in bins, and the fit itself. */
import type { z } from 'zod';
import { bin } from '../../../stages/results/bin.js';
import { tooFewBins } from '../../../stages/support/analysis/average.js';
import type { FitStage } from '../../../stages/support/analysis/fit-stage.js';
import { tooFewBinsToCorrelate } from '../../../stages/support/statistics/weights.js';
import type { Node } from '../graph.js';
import type { Selected } from '../measurement.js';
import type { Entry, PlannedFit } from './entry.js';
import { partOf } from './selection.js';

/** A bootstrap keeps all its draws in memory. */
const MAX_DRAWS = 200_000_000;

/** Matches the data by trajectory number, keeping the trajectories that all of them have. */
export function plannedFit<Params extends z.ZodObject>(
  entry: Entry,
  stage: FitStage<Params>,
  params: z.input<Params>,
  data: Selected[],
  correlatedSlices = 0,
): PlannedFit {
  const sets = data.map(({ trajectories }) => new Set(trajectories));
  const trajectories = data[0].trajectories.filter((trajectory) => sets.every((set) => set.has(trajectory)));
  entry.check([], trajectories.length === 0 && 'its correlators have no trajectory in common; select the same ones');
  if (sets.some(({ size }) => size > trajectories.length))
    entry.warn(`uses only the ${trajectories.length} trajectories that all of its correlators have`);
  return {
    entry,
    stage: stage as FitStage,
    params: stage.estimator.params.parse(params),
    data: data.map((selected) => ({ ...selected, trajectories })),
    correlatedSlices,
  };
}

/** The outermost result that sets a bin size decides. Refuses a size that leaves too few bins. */
export function binSize({ entry, data, correlatedSlices }: PlannedFit, given?: number): number {
  const setter = [...entry.selectors, entry].find(({ selection }) => selection.bin !== undefined);
  const size = given ?? setter?.selection.bin ?? entry.planner.study.spec.binning.size;
  const { length } = data[0].trajectories;
  (setter ?? entry).check(setter ? 'bin' : [], tooFewBins(length, size));
  const problem = tooFewBinsToCorrelate(Math.floor(length / size), correlatedSlices);
  if (setter && setter !== entry) setter.check('bin', problem && `for ${entry.name}, ${problem}`);
  entry.check('correlated', problem);
  return size;
}

export const bytesIn = ({ trajectories, probes, channels }: Omit<Selected, 'measured'>, T: number) =>
  16 * trajectories.length * probes.length * channels.length * T;

export const binnedData = ({ entry, data }: PlannedFit, size: number): Node[] =>
  data.map((selected) => {
    const { measured } = selected;
    const written = bytesIn(selected, measured.T) / selected.probes.length / size;
    const facts = entry.facts(bytesIn(measured, measured.T), written);
    const studyKeys = [...facts.studyKeys, 'binning'];
    const inputs = { measurement: measured.nodeFor(selected.trajectories) };
    return entry.planner.graph.add(bin, { ...partOf(selected), size }, inputs, { ...facts, studyKeys });
  });

export function bootstrapOf({ entry, data }: PlannedFit, size: number) {
  const { errors, samples, seed } = entry.spec;
  if (errors !== 'bootstrap' || samples === undefined || seed === undefined) return null;
  const bins = Math.floor(data[0].trajectories.length / size);
  const tooMany = `${samples} samples of ${bins} bins pass the limit of ${MAX_DRAWS} draws; take fewer, or larger bins`;
  entry.check('samples', samples * bins > MAX_DRAWS && tooMany);
  return { samples, seed };
}

export function addFit(fit: PlannedFit): Node {
  const { entry, stage, params } = fit;
  const size = binSize(fit);
  const inputs = { data: binnedData(fit, size) };
  return entry.planner.graph.add(stage, { ...params, bootstrap: bootstrapOf(fit, size) }, inputs, entry.facts());
}
