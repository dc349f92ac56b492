/** The results of a study as text for a terminal. */
import type { StudySpec } from '../../schemas/study.js';
import type { Result } from '../../stages/support/data/result.js';
import type { RunSummary } from '../run/outcome/summary.js';
import { kindOf, type Family } from '../study/kinds.js';
import { aligned } from '../terminal.js';
import { present, quoteSummary, type ResultText } from './present.js';

/** The study's entries, and their kinds. */
type Described = { spec: Pick<StudySpec, 'results'>; kinds: { results: Family<ResultText> } };

export function formatResults(results: Record<string, Result>, { spec, kinds }: Described): string {
  const shown = Object.entries(results).map(([name, result]) => {
    const entry = spec.results[name];
    return { name, ...present(kindOf(kinds.results, entry), result, entry) };
  });
  const headlines = aligned(shown.map(({ name, value, facts }) => [`${name} = ${value}`, facts.join(', ')]));
  return shown
    .flatMap(({ table, notes }, k) => [headlines[k], ...[...aligned(table), ...notes].map((line) => `    ${line}`)])
    .join('\n');
}

function formatOwnTable({ title, columns, rows }: RunSummary['tables'][string]): string {
  const cells = rows.map(({ label, values }) => [
    ...label,
    ...values.map((one) => (one ? quoteSummary(one.summary) : '–')),
  ]);
  return [`${title}:`, ...aligned([columns, ...cells]).map((line) => `    ${line}`)].join('\n');
}

/** For stdout: the results and the tables, or where the measurements are if there are none. */
export function formatOutputs({ json, results, tables }: RunSummary, study: Described): string {
  const parts = [formatResults(results, study), ...Object.values(tables).map(formatOwnTable)].filter(Boolean);
  if (parts.length > 0) return parts.join('\n\n');
  return Object.entries(json.measurements)
    .map(([name, { path }]) => `${name}: ${path}`)
    .join('\n');
}
