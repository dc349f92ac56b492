/** What the results that come from two-point functions share. */
import { outsideData } from '../../../stages/support/analysis/curves.js';
import type { TimeRange } from '../../../stages/support/analysis/estimator.js';
import {
  foldedSlices,
  NO_CONSTANT_IF_ODD,
  slicesNeeded,
  tooFewSlices,
  type Signal,
  type Symmetry,
} from '../../../stages/support/analysis/two-point.js';
import type { PlannedMeasurement } from '../measurement.js';
import { Entry } from './entry.js';
import { channelNamed, findChannel, measurementNamed } from './references.js';
import { select } from './selection.js';
import { AVERAGED_SLICES } from './states.js';

/** The number of different slices in a range, which must lie within the data and hold at least `needed`. */
export function checkRange(
  entry: Entry,
  key: string | PropertyKey[],
  range: TimeRange | 'auto',
  { T, symmetry, needed }: { T: number; symmetry: Symmetry; needed: number },
): number {
  if (range === 'auto') return AVERAGED_SLICES;
  entry.check(key, outsideData(range[1], T));
  const { length } = foldedSlices(range, T, symmetry);
  entry.check(key, tooFewSlices(length, needed));
  return length;
}

/** The same for a fit of states, which may have a constant term. `at` leads to the keys. */
export function checkRangeOfStates(
  entry: Entry,
  { range, constant }: { range: TimeRange | 'auto'; constant?: boolean },
  { T, symmetry }: { T: number; symmetry: Signal['symmetry'] },
  at: PropertyKey[] = [],
): number {
  entry.check([...at, 'constant'], constant && symmetry === 'odd' && NO_CONSTANT_IF_ODD);
  return checkRange(entry, [...at, 'range'], range, {
    T,
    symmetry: symmetry ?? 'even',
    needed: slicesNeeded(constant),
  });
}

/**
 * Keeps the fit of a baryon off its second half, which is the state of the other parity. Imported data may have been
 * symmetrised or have other boundaries, so there the study has the last word. `at` leads to the keys.
 */
export function checkForward(
  entry: Entry,
  { isForwardOnly, imported, T }: PlannedMeasurement,
  channel: string,
  { of, symmetry, range }: { of: string; symmetry?: Symmetry; range?: TimeRange | 'auto' },
  at: PropertyKey[] = [],
): void {
  const isFolded = (symmetry ?? 'none') !== 'none';
  if (!isForwardOnly?.(channel) || (imported && isFolded)) return;
  const other = `the second half of ${of} is the state of opposite parity`;
  entry.check([...at, 'symmetry'], isFolded && `${other}, so it cannot be folded; leave this out`);
  if (!Array.isArray(range) || 2 * range[1] <= T) return;
  const cure = `end the range before t = ${Math.ceil(T / 2)}`;
  entry.check([...at, 'range'], !imported && 2 * range[0] >= T && `${other}; ${cure}`);
  entry.warn(`${other}, which the fit leaves out; ${cure}`);
}

/** The one channel that an entry names, and where its signal is. */
export function selectChannel(
  entry: Entry,
  spec: { of: string; channel?: string; part?: Signal['part']; symmetry?: Symmetry; range?: TimeRange | 'auto' },
) {
  const measured = measurementNamed(entry, spec.of);
  const channel = channelNamed(entry, measured, spec.channel);
  checkForward(entry, measured, channel, spec);
  const isFolded = (spec.symmetry ?? 'none') !== 'none';
  entry.check('symmetry', measured.flow && isFolded && 'a flow cannot be folded; leave this out');
  const expected = measured.signal(channel);
  const signal: Signal = { part: spec.part ?? expected.part, symmetry: spec.symmetry ?? expected.symmetry };
  const forwardOnly = !isFolded && measured.isForwardOnly?.(channel);
  return { measured, signal, forwardOnly, data: [select(entry, measured, [channel])] };
}

/** Selects channels that the result cannot do without. */
export function selectRequired(entry: Entry, of: string, names: readonly string[], otherwise = '') {
  const measured = measurementNamed(entry, of);
  const lacking = names.filter((name) => !findChannel(measured, name));
  const [noun, them] = lacking.length > 1 ? ['channels', 'them'] : ['channel', 'it'];
  entry.check(
    'of',
    lacking.length > 0 &&
      `this needs the ${noun} ${lacking.join(' and ')}, which the ${measured.spec.type} measurement ${of} lacks` +
        (measured.choosesChannels ? `; add ${them} to measurements.${of}.channels${otherwise}` : ''),
  );
  return select(
    entry,
    measured,
    names.map((name) => channelNamed(entry, measured, name)),
  );
}
