/** Reads files with no study to go by: whatever key a refusal asks for is tried. */
import { groupBy } from '../../../../schemas/collections.js';
import { Failure } from '../../../../schemas/errors.js';
import type { ImportOptions } from '../../../../schemas/measurements/import.js';
import { meanOverProbes } from '../../../../stages/support/analysis/average.js';
import { findSymmetry } from '../../../../stages/support/analysis/symmetry/folding.js';
import { holds, suspects } from '../../../../stages/support/analysis/symmetry/mirror.js';
import { largerPart } from '../../../../stages/support/analysis/two-point.js';
import { sliceOf } from '../../../../stages/support/analysis/curves.js';
import type { Measurement } from '../../../../stages/support/data/measurement.js';
import { NeedsKeys, type Sample } from '../../../../stages/support/formats/correlators/sample.js';
import { foldedExtent } from '../../../../stages/correlators/import/extent.js';
import { assembled, paramsOf, samplesOf, type ImportedFile } from './files.js';
import { guessSourceTime } from './guess-source.js';

export interface Channel {
  name: string;
  /** Each source counts. */
  samples: number;
  slices: number;
  /** Null where the entry leaves the channel out. */
  symmetry: 'even' | 'odd' | 'none' | null;
}

export interface Survey {
  keys: ImportOptions;
  /** Why each of the keys was set. */
  reasons: string[];
  data: Measurement;
  channels: Channel[];
  warnings: string[];
}

const MOST_ROUNDS = 8;

function symmetryOf(data: Measurement) {
  const means = meanOverProbes(data);
  return data.channels.map((name, channel) => {
    const part = largerPart(means, channel, [0, data.T - 1]);
    const slices = Array.from({ length: data.T }, (_, t) => sliceOf(means, channel, part, t));
    const tested = { slices, standIns: Boolean(data.standIns) };
    const { parity, mismatches, cause } = findSymmetry(tested);
    const symmetric = holds(mismatches) && suspects(tested, mismatches).length === 0;
    return { symmetry: symmetric && !data.baryons?.includes(name) ? parity : ('none' as const), cause };
  });
}

/** One measurement has channels of one shape: the longest, and of those the commonest. */
function channelsIn(samples: Sample[]) {
  const all = [...groupBy(samples, ({ channel }) => channel)].map(([name, same]) => ({
    name,
    samples: same.length,
    slices: same[0].re.length,
  }));
  const shapes = [...groupBy(all, ({ samples, slices }) => `${samples} ${slices}`).values()];
  const [taken] = shapes.sort(
    (a, b) => b[0].slices - a[0].slices || b.length - a.length || b[0].samples - a[0].samples,
  );
  return { all, tag: shapes.length > 1 ? taken.map(({ name }) => name) : undefined };
}

/** The keys that most of the channels ask for, if they agree. */
function keysBySymmetry(found: ReturnType<typeof symmetryOf>): NeedsKeys | undefined {
  const byKeys = [...groupBy(found, ({ cause }) => JSON.stringify(cause?.keys)).values()];
  const cause = byKeys.find(({ length }) => 2 * length > found.length)?.[0].cause;
  return cause?.keys && new NeedsKeys(cause.message, cause.keys);
}

/** Too few samples prove no symmetry, but the peak of a two-point function still shows its source. */
function keysByPeak(data: Measurement, samples: Sample[], keys: ImportOptions): NeedsKeys | undefined {
  if (keys.sourceTime !== undefined || samples.some(({ source, fromSource }) => source !== undefined || fromSource))
    return undefined;
  const sourceTime = guessSourceTime(data);
  if (sourceTime === undefined) return undefined;
  return new NeedsKeys(`the data fall on both sides of t = ${sourceTime}, so the source seems to be there`, {
    sourceTime,
  });
}

function surveyWith(folder: string, pattern: string, files: ImportedFile[], keys: ImportOptions) {
  const warnings = new Set<string>();
  const warn = (message: string) => void warnings.add(message);
  const params = paramsOf(keys, files);
  const samples = samplesOf(folder, files, params, warn);
  const { all, tag } = channelsIn(samples);
  const chosen = new Set(tag);
  const taken = samples.filter(({ channel }) => !tag || chosen.has(channel));
  const data = assembled(pattern, taken, params, warn);
  const chosenKeys = { ...keys, ...(tag && { tag }) };
  if (data.flowTimes) {
    const { length } = data.trajectories;
    const channels = data.channels.map((name): Channel => ({
      name,
      samples: length,
      slices: data.T,
      symmetry: 'none',
    }));
    return { keys: chosenKeys, data, channels, warnings: [...warnings], needed: undefined };
  }
  const found = symmetryOf(data);
  const T = keys.T === undefined && found[0].symmetry === 'none' ? foldedExtent(taken) : undefined;
  const needed = T
    ? new NeedsKeys(`the data level off at their last slice, as if folded from T = ${T}`, { T })
    : undefined;
  // One sample has no errors to tell causes apart by.
  const neededByErrors = data.trajectories.length > 1 ? (needed ?? keysBySymmetry(found)) : undefined;
  const symmetries = new Map(data.channels.map((name, channel) => [name, found[channel].symmetry]));
  const channels = all.map((one) => ({ ...one, symmetry: symmetries.get(one.name) ?? null }));
  return {
    keys: chosenKeys,
    data,
    channels,
    warnings: [...warnings],
    needed: neededByErrors ?? keysByPeak(data, taken, keys),
  };
}

export function survey(folder: string, pattern: string, files: ImportedFile[], given: ImportOptions = {}): Survey {
  let keys = given;
  const reasons: string[] = [];
  const isNew = (needed: NeedsKeys) =>
    reasons.length < MOST_ROUNDS && JSON.stringify({ ...keys, ...needed.keys }) !== JSON.stringify(keys);
  let best: Survey | undefined;
  for (;;) {
    let needed: NeedsKeys;
    try {
      const found = surveyWith(folder, pattern, files, keys);
      // The extent only stood in for the true one, which no guess may replace.
      const guessed = { ...found.keys };
      delete guessed.spatialExtent;
      best = { ...found, keys: guessed, reasons: [...reasons] };
      if (!found.needed || !isNew(found.needed)) return best;
      needed = found.needed;
    } catch (error) {
      if (best && error instanceof Failure) return best;
      if (!(error instanceof NeedsKeys) || !isNew(error)) throw error;
      needed = error;
    }
    keys = { ...keys, ...needed.keys };
    const names = Object.keys(needed.keys).join(' and ');
    const verdict = needed.keys.spatialExtent ? `add ${names} to the entry` : `${names} in the entry is a guess`;
    reasons.push(`${verdict}: ${needed.message}`);
  }
}
