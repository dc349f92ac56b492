/**
 * openQCD's ms.dat, which is little-endian. Its header has the integers dn, nn and T, and the step ε. Each configuration
 * then has its trajectory and three blocks of (nn + 1) × T doubles: the plaquette action, the clover action and the
 * charge, each summed over a time slice, at the flow times 0, dn ε, …, nn dn ε.
 */
import { Failure } from '../../../../schemas/errors.js';
import { MAX_TIME_SLICES } from '../../../../schemas/measurements/import.js';
import { mean, sum } from '../../statistics/resampling.js';
import { bytesAt, type Content } from '../content.js';
import { NeedsKeys, type Reading } from '../correlators/sample.js';
import type { Budget } from '../limits.js';
import { chooseObservables, type FlowObservable, type FlowSample } from './observables.js';

const HEADER_BYTES = 20;
const BLOCKS: FlowObservable[] = ['plaquette', 'clover', 'charge'];
/** The spatial extent with which a file is looked at, until the study gives the true one. */
const STAND_IN = 1;
const LARGEST_COUNT = 1e6;
const LARGEST_RECORD = 50e6;
/** Before any flow, the plaquette's E = 36 (1 − P) lies between these for P from 0.9 down to 0. */
const LIKELY_ENERGY = [3.6, 36];

function headerOf(content: Content) {
  const bytes = bytesAt(content, 0, HEADER_BYTES);
  if (bytes.length < HEADER_BYTES) return undefined;
  const [dn, nn, T] = [0, 4, 8].map((at) => bytes.readInt32LE(at));
  const step = bytes.readDoubleLE(12);
  const isLikely = [dn, nn, T].every((count) => count > 0 && count < LARGEST_COUNT) && step > 1e-6 && step < 1;
  return isLikely ? { interval: dn * step, count: nn + 1, T } : undefined;
}

export const isOpenQcdFlow = (content: Content) => headerOf(content) !== undefined;

/** The file does not state the sites of a time slice. A wrong count would rescale E, and so move every scale. */
function sliceVolumeOf({ spatialExtent }: Reading): number {
  if (!spatialExtent)
    throw new NeedsKeys(
      "openQCD's file has sums over time slices, and does not state their size; give the lattice's L as spatialExtent",
      { spatialExtent: [STAND_IN] },
    );
  const [x, y = x, z = x] = spatialExtent;
  return x * y * z;
}

/** `clover` has the action of each time slice before any flow. openQCD leaves it zero on an open or fixed boundary. */
function averagedSlices(clover: number[], { bulk }: Reading): [number, number] {
  const T = clover.length;
  if (bulk && bulk[1] >= T) throw new Failure(`bulk ends at ${bulk[1]}, but the time slices are 0 to ${T - 1}`);
  if (bulk) return bulk;
  if (clover[0] !== 0 || clover.every((action) => action === 0)) return [0, T - 1];
  const middle: [number, number] = [T >> 2, T - 1 - (T >> 2)];
  throw new NeedsKeys(
    'the lattice is not periodic in time, and its boundaries distort the energy density; ' +
      `choose the time slices to average over, as in bulk: [${middle.join(', ')}]`,
    { bulk: middle },
  );
}

function warnOfVolume(plaquette: number[], volume: number, { warn }: Reading): void {
  const energy = mean(plaquette) / volume;
  if (volume === STAND_IN || energy === 0 || (energy > LIKELY_ENERGY[0] && energy < LIKELY_ENERGY[1])) return;
  warn(`with this spatialExtent, the mean plaquette would be ${(1 - energy / 36).toPrecision(3)}; check spatialExtent`);
}

export function readOpenQcdFlow(content: Content, reading: Reading, budget: Budget): FlowSample[] {
  const { interval, count, T } = headerOf(content) as NonNullable<ReturnType<typeof headerOf>>;
  const recordBytes = 4 + 8 * BLOCKS.length * count * T;
  if (count > MAX_TIME_SLICES || recordBytes > LARGEST_RECORD)
    throw new Failure(
      `this is past the limit of ${MAX_TIME_SLICES} flow times, or ${LARGEST_RECORD / 1e6} MB for one configuration`,
    );
  const volume = sliceVolumeOf(reading);
  const observables = chooseObservables(BLOCKS, reading);
  const flowTimes = Array.from({ length: count }, (_, n) => n * interval);
  const samples: FlowSample[] = [];
  let bulk: [number, number] | undefined;
  for (let number = 1; ; number++) {
    const record = bytesAt(content, HEADER_BYTES + (number - 1) * recordBytes, recordBytes);
    if (record.length === 0) return samples;
    const where = `record ${number}`;
    if (record.length < recordBytes)
      throw new Failure(`${where}: the file is cut off within this record; copy it again`);
    budget.requireRoom(samples.length, samples.length * count);
    const slicesOf = (observable: FlowObservable, n: number) =>
      Array.from({ length: T }, (_, t) =>
        record.readDoubleLE(4 + 8 * ((BLOCKS.indexOf(observable) * count + n) * T + t)),
      );
    const [first, last] = (bulk ??= averagedSlices(slicesOf('clover', 0), reading));
    if (number === 1) warnOfVolume(slicesOf('plaquette', 0), volume, reading);
    const trajectory = record.readInt32LE(0);
    for (const channel of observables) {
      const total = (slices: number[]) =>
        channel === 'charge' ? sum(slices) : mean(slices.slice(first, last + 1)) / volume;
      const re = flowTimes.map((_, n) => total(slicesOf(channel, n)));
      if (trajectory < 0 || !re.every(Number.isFinite))
        throw new Failure(`${where}: these are not the numbers of a flow; the file is damaged, so copy it again`);
      samples.push({ channel, where, trajectory, flowTimes, re });
    }
  }
}
