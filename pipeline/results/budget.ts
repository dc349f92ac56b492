/** The error budget of a result, once its sources have their names. */
import { isMapping } from '../../schemas/values.js';
import type { Summary } from '../../stages/support/data/result.js';

const MOST_SHOWN = 6;

/** Each source with its share of the variance, the largest first. None for a fit, and where there is no error. */
export const budgetOf = ({ budget, error }: Summary): [string, number][] =>
  isMapping(budget) && error > 0 ? Object.entries(budget as Record<string, number>).sort((a, b) => b[1] - a[1]) : [];

export const percent = (share: number) => `${(100 * share).toFixed(1)}%`;

export function budgetNotes(summary: Summary): string[] {
  const parts = budgetOf(summary).map(([source, share]) => `${source} ${percent(share)}`);
  return parts.length > 1
    ? [`variance: ${[...parts.slice(0, MOST_SHOWN), ...(parts.length > MOST_SHOWN ? ['…'] : [])].join(', ')}`]
    : [];
}
