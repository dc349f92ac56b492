import type { ResultSpec } from '../../schemas/results.js';
import type { Result } from '../../stages/support/data/result.js';
import type { RunSummary } from '../run/outcome/summary.js';
import { aligned } from '../terminal.js';
import { present } from './present.js';

/** The results of a study as text for a terminal. `specs` are the study's `results`, which name the rows of tables. */
export function formatResults(results: Record<string, Result>, specs: Record<string, ResultSpec> = {}): string {
  const shown = Object.entries(results).map(([name, result]) => ({ name, ...present(result, specs[name]) }));
  const headlines = aligned(shown.map(({ name, value, facts }) => [`${name} = ${value}`, facts.join(', ')]));
  return shown
    .flatMap(({ table, notes }, k) => [headlines[k], ...[...aligned(table), ...notes].map((line) => `    ${line}`)])
    .join('\n');
}

/** For stdout: the results, or where the measurements are if there are none. */
export function formatOutputs({ json, results }: RunSummary, specs: Record<string, ResultSpec>): string {
  if (Object.keys(results).length > 0) return formatResults(results, specs);
  return Object.entries(json.measurements)
    .map(([name, { path }]) => `${name}: ${path}`)
    .join('\n');
}
