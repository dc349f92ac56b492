/** Lines samples up by configuration, source, channel and time slice. */
import { groupBy } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { requireUsableWeights } from '../../support/data/configurations.js';
import type { Measurement } from '../../support/data/measurement.js';
import type { Sample } from '../../support/formats/correlators/sample.js';
import { requireWithinLimit } from '../../support/formats/limits.js';
import { frozenWarnings } from '../flow/charge.js';
import { checkAlignment } from './alignment.js';
import { baryonsAmong, misplacedPeak } from './baryons.js';
import { withDuplicatesHandled } from './duplicates.js';
import { keepsFalling, timeExtent } from './extent.js';
import { asFlowChannels, commonFlowTimes, holdsFlow, warnOfIdleKeys } from './flow.js';
import { requireUsualLayout } from './layout.js';
import { configurationsOf, keyOf, seriesOf, type Configuration, type Series } from './series.js';
import { requireRollable, requireSimilarSources, rollOf, sourcesOf } from './sources.js';
import { requireMeansAlone, standInsFor } from './stand-ins.js';
import { withZerosHandled } from './zeros.js';

type Warn = (message: string) => void;

const named = ({ replica, trajectory }: Configuration) => `${trajectory}${replica && ` in ${quoted(replica, 80)}`}`;

function samplesAt({ channel, byConfiguration }: Series, configuration: Configuration): Sample[] {
  const samples = byConfiguration.get(keyOf(configuration));
  if (samples) return samples;
  throw new Failure(
    `${quoted(channel, 80)} has ${byConfiguration.size} samples, and none numbered ${named(configuration)}, unlike other ` +
      'correlators; if no file is cut off, choose among them with tag, or leave that one out with except',
  );
}

/** The one weight that all the samples of a configuration have. */
function weightOf(samples: Sample[], configuration: Configuration): number {
  const [{ weight, where }] = samples;
  if (weight === undefined)
    throw new Failure(
      'columns.weight needs a text table with a row for each sample, or for each sample and slice; use weights instead',
    );
  const other = samples.find((sample) => sample.weight !== weight);
  if (!other) return weight;
  throw new Failure(
    `${other.where}: trajectory ${named(configuration)} has another weight at ${where}; a configuration has one`,
  );
}

function linedUp(all: Series[], T: number, options: ImportOptions, warn: Warn): Measurement {
  const rows = configurationsOf(all, options, warn);
  const cells = rows.flatMap((row) => all.map((series) => samplesAt(series, row)));
  const { probes, placesOf } = sourcesOf(cells, T);
  const count = cells.length * probes.length * T;
  requireWithinLimit('values', count);
  requireSimilarSources(cells, probes.length, count);

  const values = new Float64Array(2 * count).fill(NaN);
  for (const [cell, samples] of cells.entries()) {
    const row = Math.floor(cell / all.length);
    const column = cell % all.length;
    const { firstTime, length } = all[column];
    for (const [index, probe] of placesOf(samples).entries()) {
      const { re, im } = samples[index];
      const start = ((row * probes.length + probe) * all.length + column) * T;
      const roll = rollOf(samples[index], options);
      for (let k = 0, t = firstTime; k < length; k++, t++) {
        if (Number.isNaN(re[k])) continue;
        const at = 2 * (start + ((t - roll + T) % T));
        const sign = options.antiperiodic && t < roll ? -1 : 1;
        values[at] = sign * re[k] + 0;
        values[at + 1] = sign * (im?.[k] ?? 0) + 0;
      }
    }
  }
  const replicas = rows.map(({ replica }) => replica);
  const samplesOfRow = (row: number) => cells.slice(row * all.length, (row + 1) * all.length).flat();
  const isWeighted = options.columns?.weight || cells[0][0].weight !== undefined;
  const weights = isWeighted ? rows.map((one, row) => weightOf(samplesOfRow(row), one)) : undefined;
  if (weights) requireUsableWeights(weights);
  const data = {
    trajectories: rows.map(({ trajectory }) => trajectory),
    ...(new Set(replicas).size > 1 && { replicas }),
    ...(weights && { weights }),
    probes,
    channels: all.map(({ channel }) => channel),
    T,
    values,
  };
  const placeOf = (row: number, probe: number, channel: number) => {
    const samples = cells[row * all.length + channel];
    return samples[placesOf(samples).indexOf(probe)].where;
  };
  const { filled, keptRows } = withZerosHandled(data, placeOf, options, warn);
  const places = keptRows.map((row) => cells[row * all.length][0].where);
  return withDuplicatesHandled(filled, places, options, warn);
}

function allSeries(samples: Sample[], options: ImportOptions): Series[] {
  const groups = groupBy(samples, ({ channel }) => channel);
  requireWithinLimit('correlators', groups.size);
  return [...groups.keys()].sort().map((channel) => seriesOf(channel, groups.get(channel) ?? [], options));
}

function fromMeans(all: Series[], T: number, options: ImportOptions, warn: Warn): Measurement {
  if (options.trajectories || options.except)
    throw new Failure('a table of means and errors has no trajectories to choose among');
  if (options.columns?.error === undefined) {
    warn(
      'this is taken as a table of means and errors, which has no samples and no correlations between time slices; ' +
        'confirm that by naming the columns, as in columns: { t: 1, value: 2, error: 3 }',
    );
  }
  const standIns = allSeries(standInsFor(all, T, options.sourceTime), {});
  return { ...linedUp(standIns, T, { ...options, duplicates: 'keep', zeros: 'keep' }, warn), standIns: true };
}

function fromFlows(given: Sample[], options: ImportOptions, warn: Warn): Measurement {
  const samples = asFlowChannels(given, options);
  const { trajectories, except, repeats, duplicates, columns } = options;
  // A charge that is rounded to an integer may well be 0 all along the flow.
  const lacksEnergy = samples.some(({ channel, re }) => channel !== 'charge' && Array.from(re).every((E) => E === 0));
  const keys: ImportOptions = {
    trajectories,
    except,
    repeats,
    duplicates,
    columns,
    zeros: lacksEnergy ? options.zeros : 'keep',
  };
  const all = allSeries(samples, keys);
  const flowTimes = commonFlowTimes(all, keys, warn);
  const { length } = flowTimes;
  const cut = all.map((series) => ({ ...series, length }));
  const data = { ...linedUp(cut, length, keys, warn), flowTimes };
  frozenWarnings(data).forEach(warn);
  return data;
}

export function assemble(samples: Sample[], options: ImportOptions, warn: Warn): Measurement {
  if (samples.length === 0) throw new Failure('there are no samples in this file');
  const isFlow = holdsFlow(samples, options);
  warnOfIdleKeys(isFlow, options, warn);
  if (isFlow) return fromFlows(samples, options, warn);
  const all = allSeries(samples, options);
  all.forEach((series) => requireUsualLayout(series, options));
  const T = timeExtent(all, options);
  const timed = samples.find(({ source, fromSource }) => source !== undefined && !fromSource);
  if (timed && options.sourceTime !== undefined) {
    throw new Failure(`${timed.where}: this sample has a source time of its own; remove sourceTime`);
  }
  for (const series of all) {
    checkAlignment(series, T, options, warn);
    requireRollable(series, T, options);
  }
  const [peak] = all.flatMap((series) => misplacedPeak(series, T, options) ?? []);
  if (peak !== undefined) {
    warn(
      `the baryon peaks at t = ${peak}, so its source seems to be there or one slice earlier; ` +
        'give that slice as sourceTime, or confirm with sourceTime: 0',
    );
  }
  const falling = options.T === undefined && peak === undefined && all.find((series) => keepsFalling(series, options));
  if (falling) {
    warn(
      `${quoted(falling.channel)} still falls at its last slice, but its ${T} slices are taken as the whole period; ` +
        "if it is folded or cut short, give the lattice's time extent as T",
    );
  }
  const hasErrors = samples.some(({ errors }) => errors);
  if (hasErrors) requireMeansAlone(samples, all);
  const data = hasErrors ? fromMeans(all, T, options, warn) : linedUp(all, T, options, warn);
  const baryons = baryonsAmong(all, data, options);
  return baryons.length > 0 ? { ...data, baryons } : data;
}
