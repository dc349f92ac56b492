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
  return data.channels.map((_, channel) => {
    const part = largerPart(means, channel, [0, data.T - 1]);
    const slices = Array.from({ length: data.T }, (_, t) => sliceOf(means, channel, part, t));
    const tested = { slices, standIns: Boolean(data.standIns) };
    const { parity, mismatches, cause } = findSymmetry(tested);
    const symmetric = holds(mismatches) && suspects(tested, mismatches).length === 0;
    return { symmetry: symmetric ? parity : ('none' as const), cause };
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

function surveyWith(folder: string, pattern: string, files: ImportedFile[], keys: ImportOptions) {
  const warnings = new Set<string>();
  const warn = (message: string) => void warnings.add(message);
  const params = paramsOf(keys, files);
  const samples = samplesOf(folder, files, params, warn);
  const { all, tag } = channelsIn(samples);
  const taken = samples.filter(({ channel }) => tag?.includes(channel) ?? true);
  const data = assembled(pattern, taken, params, warn);
  const found = symmetryOf(data);
  const T = keys.T === undefined && found[0].symmetry === 'none' ? foldedExtent(taken) : undefined;
  const needed = T
    ? new NeedsKeys(`the data level off at their last slice, as if folded from T = ${T}`, { T })
    : undefined;
  const channels = all.map((one) => ({ ...one, symmetry: found[data.channels.indexOf(one.name)]?.symmetry ?? null }));
  return {
    keys: { ...keys, ...(tag && { tag }) },
    data,
    channels,
    warnings: [...warnings],
    needed: needed ?? keysBySymmetry(found),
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
      best = { ...found, reasons: [...reasons] };
      // One sample has no errors to tell causes apart by.
      if (!found.needed || !isNew(found.needed) || found.data.trajectories.length < 2) return best;
      needed = found.needed;
    } catch (error) {
      if (best && error instanceof Failure) return best;
      if (!(error instanceof NeedsKeys) || !isNew(error)) throw error;
      needed = error;
    }
    keys = { ...keys, ...needed.keys };
    reasons.push(`${Object.keys(needed.keys).join(' and ')} in the entry is a guess: ${needed.message}`);
  }
}
