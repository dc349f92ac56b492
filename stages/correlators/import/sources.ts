/** The sources of a configuration become its probes, each rolled so that it counts from t = 0. */
import { sumOf } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import type { ImportOptions } from '../../../schemas/measurements/import.js';
import { quoted } from '../../../schemas/text.js';
import type { PositionAndHit } from '../../support/data/measurement.js';
import type { Sample } from '../../support/formats/correlators/sample.js';
import type { Series } from './series.js';

export interface Sources {
  probes: PositionAndHit[];
  /** The probe of each of a configuration's samples. */
  placesOf(samples: Sample[]): number[];
}

/** A source is known by its time, and by its rank among those of the configuration at that time. */
const labelsOf = (samples: Sample[]) => {
  let rank = 0;
  return samples.map(({ source = 0 }, k) => {
    rank = k > 0 && (samples[k - 1].source ?? 0) === source ? rank + 1 : 0;
    return { time: source, rank, key: `${source} ${rank}` };
  });
};

/**
 * Probes count from 0 as hits. Where the configurations share their source times, a probe is one of those, which is its
 * origin. Where the times move, the probe k is each configuration's source number k in the order of time.
 */
export function sourcesOf(cells: Sample[][], T: number): Sources {
  const distinct = [...new Map(cells.flatMap(labelsOf).map((label) => [label.key, label])).values()];
  distinct.sort((a, b) => a.time - b.time || a.rank - b.rank);
  const most = cells.reduce((count, { length }) => Math.max(count, length), 0);
  const filled = cells.reduce((count, { length }) => count + length, 0) / (cells.length * distinct.length);
  const shared = (distinct.length === most || filled > 0.75) && distinct.every(({ time }) => time < T);
  const probe = (time: number, hit: number): PositionAndHit => ({ origin: [0, 0, 0, time], hit, secondHit: hit });
  if (!shared) {
    return { probes: Array.from({ length: most }, (_, k) => probe(0, k)), placesOf: (samples) => [...samples.keys()] };
  }
  const places = new Map(distinct.map(({ key }, place) => [key, place]));
  return {
    probes: distinct.map(({ time }, k) => probe(time, k)),
    placesOf: (samples) => labelsOf(samples).map(({ key }) => places.get(key) ?? 0),
  };
}

/** Every configuration gets room for the most sources that any has. Beyond this many values, that must not be mostly empty. */
const MOST_UNCHECKED_VALUES = 2 ** 22;
const MOST_ROOM_PER_SAMPLE = 16;

export function requireSimilarSources(cells: Sample[][], probeCount: number, valueCount: number): void {
  const average = sumOf(cells, ({ length }) => length) / cells.length;
  if (valueCount <= MOST_UNCHECKED_VALUES || probeCount <= MOST_ROOM_PER_SAMPLE * average) return;
  throw new Failure(
    `a configuration has ${probeCount} sources, past the limit of ${MOST_ROOM_PER_SAMPLE} times the average; ` +
      'check the columns of trajectories and sources, or leave it out with trajectories',
  );
}

/** The slice of a sample that becomes t = 0. */
export const rollOf = (sample: Sample, { fromSource, sourceTime }: ImportOptions) =>
  (fromSource ?? sample.fromSource) ? 0 : (sourceTime ?? sample.source ?? 0);

export function requireRollable({ channel, samples, length }: Series, T: number, options: ImportOptions): void {
  const outside = samples.find((sample) => rollOf(sample, options) >= T);
  if (outside) {
    throw new Failure(
      `${outside.where}: the source time ${rollOf(outside, options)} is outside the time slices 0 to ${T - 1}; ` +
        'correct it, or set fromSource: true if it is only a label and the slices already count from the source',
    );
  }
  if (length < T && new Set(samples.map((sample) => rollOf(sample, options))).size > 1) {
    throw new Failure(
      `${quoted(channel)} has ${length} of the ${T} time slices, so it cannot be rolled to each source; ` +
        'if the slices already count from the source, set fromSource: true',
    );
  }
}
