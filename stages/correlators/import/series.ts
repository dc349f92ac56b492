/** Sorts the samples of one channel by configuration and source. */
import { groupBy } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import { keptBy, leaveOut } from '../../support/data/except.js';
import { oddOneOut, type Sample } from '../../support/formats/correlators/sample.js';

export interface Configuration {
  /** Empty where the file names no chain. */
  replica: string;
  trajectory: number;
}

export const keyOf = ({ replica, trajectory }: Configuration) => `${trajectory} ${replica}`;

/** The samples of one channel, which all cover the same slices. */
export interface Series {
  channel: string;
  firstTime: number;
  length: number;
  samples: (Sample & Configuration)[];
  /** By `keyOf`, in the order of their sources. */
  byConfiguration: Map<string, Sample[]>;
}

const span = ({ firstTime, re }: Sample) =>
  firstTime === undefined ? `${re.length} time slices` : `t = ${firstTime} to ${firstTime + re.length - 1}`;

/** Samples with no trajectory numbers are numbered from 0, within each chain and for each source. */
function numbered(samples: Sample[], { columns }: ImportOptions): (Sample & Configuration)[] {
  const bySource = (sample: Sample) => `${sample.source} ${sample.hit} ${sample.replica}`;
  const unnumbered = samples.filter(({ trajectory }) => trajectory === undefined);
  const uneven = [...groupBy(unnumbered, ({ replica }) => replica).values()].find(
    (chain) => oddOneOut([...groupBy(chain, bySource).values()], ({ length }) => length).odd,
  );
  if (uneven && columns?.trajectory !== false) {
    throw new Failure(
      `${uneven[0].where}: the sources have different numbers of samples, and nothing says which share a configuration; ` +
        'name a column of trajectories, or set columns: { trajectory: false } if each has its own',
    );
  }
  const counts = new Map<string | undefined, number>();
  return samples.map((sample) => {
    const key = uneven ? sample.replica : bySource(sample);
    const index = counts.get(key) ?? 0;
    counts.set(key, index + 1);
    return { ...sample, replica: sample.replica ?? '', trajectory: sample.trajectory ?? index };
  });
}

/** What one configuration has for a channel: one sample for each source, unless the study allows repeats. */
function withoutRepeats(samples: Sample[], { repeats }: ImportOptions): Sample[] {
  const sorted = samples.toSorted((a, b) => (a.source ?? 0) - (b.source ?? 0) || (a.hit ?? 0) - (b.hit ?? 0));
  if (repeats === 'average') return sorted;
  return [...groupBy(sorted, ({ source, hit }) => `${source} ${hit}`).values()].map((same) => {
    const [first, second] = same;
    if (!second || repeats === 'last') return same[same.length - 1];
    throw new Failure(
      `${second.where}: trajectory ${second.trajectory} of ${quoted(second.channel, 80)} is already at ${first.where}; ` +
        'tell them apart by source or replica (in columns, or in the pattern), or set repeats: average or last',
    );
  });
}

export function seriesOf(channel: string, given: Sample[], options: ImportOptions): Series {
  // Flows may differ in length, and are cut to the shortest later.
  const { usual, odd } = oddOneOut(given, (sample) => (sample.flowTimes ? 'flow' : span(sample)));
  if (odd) throw new Failure(`${odd.where}: this sample has ${span(odd)}, but ${usual.where} has ${span(usual)}`);
  const firstTime = options.firstTime ?? usual.firstTime ?? 0;
  const length = Math.min(usual.re.length, (options.lastTime ?? Infinity) + 1 - firstTime);
  if (length < 1) throw new Failure(`${quoted(channel)} starts at t = ${firstTime}, which is after lastTime`);
  const samples = numbered(given, options);
  const groups = [...groupBy(samples, keyOf)].map(([key, same]) => [key, withoutRepeats(same, options)] as const);
  return { channel, firstTime, length, samples, byConfiguration: new Map(groups) };
}

/** Numbers within names count, so that r2 comes before r10. */
const padded = (name: string) => `${name.replace(/\d+/g, (digits) => digits.padStart(12, '0'))}\0${name}`;

/** Those that any channel has and the study asks for, chain after chain. */
export function configurationsOf(
  all: Series[],
  { trajectories, except }: ImportOptions,
  warn: (message: string) => void,
): Configuration[] {
  const found = new Map(all.flatMap(({ samples }) => samples.map((one) => [keyOf(one), one] as const)));
  const present = new Set([...found.values()].map(({ trajectory }) => trajectory));
  const lacking = trajectories?.filter(keptBy(except)).find((trajectory) => !present.has(trajectory));
  if (lacking !== undefined) {
    throw new Failure(
      `${quoted(all[0].channel)} has ${all[0].byConfiguration.size} samples, and none numbered ${lacking}`,
    );
  }
  const wanted = trajectories ? new Set(trajectories) : present;
  const refuse = (message: string) => {
    throw new Failure(message);
  };
  const selected = [...found.values()].filter(({ trajectory }) => wanted.has(trajectory));
  return leaveOut(selected, except, { warn, refuse })
    .map(({ replica, trajectory }) => ({ replica, trajectory, order: padded(replica) }))
    .sort((a, b) => (a.order === b.order ? a.trajectory - b.trajectory : a.order < b.order ? -1 : 1));
}
