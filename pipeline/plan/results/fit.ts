/** The nodes that every fit needs: its data in bins, and the fit itself. */
import type { z } from 'zod';
import { bin } from '../../../stages/results/bin.js';
import { needsSamples, tooFewBins } from '../../../stages/support/analysis/average.js';
import type { ErrorParams } from '../../../stages/support/analysis/estimator.js';
import type { FitStage } from '../../../stages/support/analysis/fit-stage.js';
import { binCount, configurationKeys, configurationsAt } from '../../../stages/support/data/configurations.js';
import { tooFewBinsToCorrelate } from '../../../stages/support/statistics/weights.js';
import type { Node } from '../graph.js';
import type { Selected } from '../measurement.js';
import type { Entry, PlannedFit } from './entry.js';
import { partOf } from './selection.js';

/** A bootstrap keeps all its draws in memory. */
const MAX_DRAWS = 200_000_000;

/** Refuses what a table of means and errors cannot give. */
function checkStandIns(entry: Entry, params: Record<string, unknown>, data: Selected[]): void {
  if (!data.some(({ measured }) => measured.standIns)) return;
  const { errors = 'jackknife' } = entry.spec;
  entry.check([], data.some(({ measured }) => !measured.standIns) && needsSamples('combining it with other data'));
  entry.check('correlated', params.correlated === true && needsSamples('a correlated fit'));
  entry.check('covariance', params.covariance === 'resampled' && needsSamples('a resampled covariance'));
  entry.check('errors', errors !== 'jackknife' && needsSamples(`errors: ${errors}`));
}

/** Matches the data by chain and trajectory, keeping the configurations that all of them have. */
export function plannedFit<Params extends z.ZodObject>(
  entry: Entry,
  stage: FitStage<Params>,
  given: z.input<Params>,
  data: Selected[],
  correlatedSlices = 0,
): PlannedFit {
  const params = stage.estimator.params.parse(given);
  checkStandIns(entry, params, data);
  const ensembles = new Set(data.map(({ measured }) => entry.planner.dataSets.partOf(measured.node)?.dataSet));
  entry.check(
    [],
    ensembles.size > 1 &&
      'its correlators are of different ensembles; fit each by itself, and combine them with an expression',
  );
  const sets = data.map((selected) => new Set(configurationKeys(selected)));
  const rows = configurationKeys(data[0]).flatMap((key, row) => (sets.every((set) => set.has(key)) ? [row] : []));
  const where = data.some(({ replicas }) => replicas) ? 'of the same chain ' : '';
  entry.check([], rows.length === 0 && `its correlators have no trajectory ${where}in common; select the same ones`);
  if (sets.some(({ size }) => size > rows.length))
    entry.warn(`uses only the ${rows.length} trajectories that all of its correlators have`);
  const shared = configurationsAt(data[0], rows);
  return {
    entry,
    stage: stage as FitStage,
    params,
    data: data.map((selected) => ({ ...selected, ...shared })),
    correlatedSlices,
  };
}

/** The outermost result that sets a bin size decides. The Γ method and a table of means and errors take no bins. */
function chosenSize({ entry, data }: PlannedFit, setter: Entry | undefined): number {
  const set = setter?.selection.bin;
  const { standIns } = data[0].measured;
  if (!standIns && entry.spec.errors !== 'gamma') return set ?? entry.planner.study.spec.binning.size;
  if (setter && set !== 1) {
    setter.check('bin', standIns && needsSamples('binning'));
    entry.warn(`errors: gamma needs no bins, so bin: ${set} is not used`);
  }
  return 1;
}

export const binsIn = ({ data }: PlannedFit, size: number) => binCount({ ...data[0], size });

/** Refuses a size that leaves too few bins. */
export function binSize(fit: PlannedFit, given?: number): number {
  const { entry, data, params, correlatedSlices } = fit;
  const setter = [...entry.selectors, entry].find(({ selection }) => selection.bin !== undefined);
  const size = given ?? chosenSize(fit, setter);
  (setter ?? entry).check(setter ? 'bin' : [], tooFewBins({ ...data[0], size }));
  const problem = tooFewBinsToCorrelate(binsIn(fit, size), correlatedSlices, params.covariance === 'resampled');
  if (setter && setter !== entry) setter.check('bin', problem && `for ${entry.name}, ${problem}`);
  entry.check('correlated', problem);
  return size;
}

export const bytesIn = ({ trajectories, probes, channels }: Omit<Selected, 'measured'>, T: number) =>
  16 * trajectories.length * probes.length * channels.length * T;

export const binnedData = ({ entry, data }: PlannedFit, size: number): Node[] =>
  data.map((selected) => {
    const { measured } = selected;
    const written = bytesIn(selected, measured.T) / selected.probes.length;
    const facts = entry.facts(bytesIn(measured, measured.T), written);
    const studyKeys = [...facts.studyKeys, 'binning'];
    const inputs = { measurement: measured.nodeFor(selected.trajectories) };
    return entry.planner.graph.add(bin, { ...partOf(selected), size }, inputs, { ...facts, studyKeys });
  });

export function errorParamsOf(fit: PlannedFit, size: number): ErrorParams {
  const { entry } = fit;
  const { errors, samples, seed } = entry.spec;
  if (errors !== 'bootstrap' || samples === undefined || seed === undefined) return { gamma: errors === 'gamma' };
  const bins = binsIn(fit, size);
  const tooMany = `${samples} samples of ${bins} bins pass the limit of ${MAX_DRAWS} draws; take fewer, or larger bins`;
  entry.check('samples', samples * bins > MAX_DRAWS && tooMany);
  return { bootstrap: { samples, seed } };
}

/** The bytes of the samples of so many numbers, each of which is stored as an observable and in a table. */
export function sampleBytes({ entry, data }: PlannedFit, numbers: number): number {
  const { errors, samples = 0 } = entry.spec;
  const eachNumber = 2 * data[0].trajectories.length + (errors === 'bootstrap' ? samples : 0);
  return numbers * (1000 + 16 * eachNumber);
}

/** `numbers` is how many numbers with errors its result holds. A usual fit has a few. */
export function addFit(fit: PlannedFit, numbers = 4): Node {
  const { entry, stage, params } = fit;
  const written = sampleBytes(fit, numbers);
  const size = binSize(fit);
  const inputs = { data: binnedData(fit, size) };
  return entry.planner.graph.add(stage, { ...params, ...errorParamsOf(fit, size) }, inputs, entry.facts(0, written));
}
