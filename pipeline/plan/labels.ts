/** A stored result has no names in it. This adds those that the study gives: its label, its unit, and the entries of its error budget. */
import type { Json } from '../../schemas/artifact.js';
import type { Result } from '../../stages/support/data/result.js';
import type { Budget } from '../../stages/support/derived/conclude.js';

export interface Labels {
  label?: string;
  unit?: string;
  /** The units of a curve's axes. */
  units?: Record<string, string>;
  /** For each list in the summary that is given by name: the names of its items. */
  itemNames?: Record<string, string[]>;
  /** The names of the sources of error. A stored budget refers to them by index. */
  sources?: { ensembles: string[]; results: string[] };
}

/** Each source's share of the variance, the largest first. */
function namedBudget(budget: Budget, { ensembles, results }: NonNullable<Labels['sources']>) {
  const shares = new Map<string, number>();
  for (const part of budget.toSorted((a, b) => b.share - a.share)) {
    let name = 'ensemble' in part ? ensembles[part.ensemble] : results[part.result];
    if ('cause' in part) name += ` (${part.cause})`;
    while (shares.has(name)) name += '′';
    shares.set(name, part.share);
  }
  return Object.fromEntries(shares);
}

export function labelled<Stored extends Pick<Result, 'summary'>>(
  stored: Stored,
  { label, unit, units = {}, itemNames = {}, sources }: Labels = {},
): Stored {
  const { budget } = stored.summary;
  const summary = { ...stored.summary };
  if (sources && Array.isArray(budget)) summary.budget = namedBudget(budget as Budget, sources);
  for (const [key, names] of Object.entries(itemNames))
    summary[key] = Object.fromEntries(names.map((name, k) => [name, (summary[key] as Json[])[k]]));
  if (label) summary.label = label;
  if (unit) summary.unit = unit;
  if (Object.keys(units).length > 0) summary.units = units;
  return { ...stored, summary };
}
