/** Which probes (source positions and hits) of a measurement a result's `origins`, `times` and `hits` select. */
import type { Selection } from '../../schemas/results/keys.js';
import { isSelected } from '../../stages/support/analysis/select.js';
import { hitsOf, timesOf, type PositionAndHit } from '../../stages/support/data/measurement.js';
import type { PlannedMeasurement, Selector } from './measurement.js';

export const originsOf = (probes: PositionAndHit[]) => [
  ...new Map(probes.map(({ origin }) => [origin.join(), origin])).values(),
];

export function listedBriefly(items: (number | number[])[]): string {
  const words = items.map((item) => (Array.isArray(item) ? `[${item.join(', ')}]` : String(item)));
  return (words.length > 8 ? [...words.slice(0, 4), '…', ...words.slice(-2)] : words).join(', ');
}

export function requirePresent<Item extends number | number[]>(
  entry: Selector,
  key: string,
  wanted: Item[],
  present: Item[],
) {
  const known = new Set(present.map(String));
  const missing = wanted.filter((item) => !known.has(String(item)));
  if (missing.length > 0)
    entry.refuse(key, `the measurement lacks ${listedBriefly(missing)}; its ${key} are ${listedBriefly(present)}`);
}

/** The probes that a selection keeps. If there are none, the study is refused with the message `whyNone`. */
export function selectProbes(
  entry: Selector,
  { source, probes: all }: PlannedMeasurement,
  probes: PositionAndHit[],
  { origins, times, hits }: Selection = entry.selection,
  whyNone = 'together with the other selections, none is left',
): PositionAndHit[] {
  entry.check('origins', origins && source?.wall && `a ${source.type} has no origins; use times`);
  requirePresent(entry, 'origins', origins ?? [], originsOf(all));
  requirePresent(entry, 'times', times ?? [], timesOf(all));
  requirePresent(entry, 'hits', hits ?? [], hitsOf(all));
  const kept = probes.filter(
    (probe) =>
      isSelected(probe, { origins: origins ?? null, hits: hits ?? null }) && (times?.includes(probe.origin[3]) ?? true),
  );
  if (kept.length > 0) return kept;
  return entry.refuse(hits ? 'hits' : times ? 'times' : 'origins', whyNone);
}
