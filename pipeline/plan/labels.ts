/** A stored result knows no names. This puts in what the study says: its unit, and the sources of its budget. */
import type { Result } from '../../stages/support/data/result.js';
import type { Budget } from '../../stages/support/derived/conclude.js';

export interface Labels {
  unit?: string;
  /** Of the axes of a curve. */
  units?: Record<string, string>;
  /** The names that a stored budget has places for. */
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
  { unit, units = {}, sources }: Labels = {},
): Stored {
  const { budget } = stored.summary;
  const named = sources && Array.isArray(budget) && { budget: namedBudget(budget as Budget, sources) };
  return {
    ...stored,
    summary: { ...stored.summary, ...named, ...(unit && { unit }), ...(Object.keys(units).length > 0 && { units }) },
  };
}
