/** Finds the imported correlators that a result names. */
import type { ImportedCorrelator } from '../../../schemas/results/imported.js';
import type { Entry } from './entry.js';
import { channelNamed, findChannel, measurementNamed } from './references.js';
import { select } from './selection.js';

/** `of` is the result's own, and `at` the key that names this correlator. */
export function selectImported(entry: Entry, of: string | undefined, given: ImportedCorrelator, at: PropertyKey[]) {
  const own = of === undefined ? undefined : measurementNamed(entry, of);
  const { channel = '' } = given;
  const namesMeasurement =
    !given.of && !(own && findChannel(own, channel)) && (!own || entry.planner.measurements.has(channel));
  const measured = given.of || namesMeasurement || !own ? measurementNamed(entry, given.of ?? channel, at) : own;
  const found = channelNamed(entry, measured, namesMeasurement ? undefined : given.channel, at);
  entry.check([...at, 'factor'], given.factor === 0 && 'must not be 0');
  return { selected: select(entry, measured, [found]), imported: { part: given.part ?? null, factor: given.factor } };
}
