import type { Result } from '../../stages/data/result.js';
import { withError } from './notation.js';

/** The results of a study as text for a terminal. */
export function formatResults(results: Record<string, Result>): string {
  return Object.entries(results)
    .map(([name, { summary }]) => `${name} = ${withError(summary.value, summary.error)}`)
    .join('\n');
}
