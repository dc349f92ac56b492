import type { ResultSpec } from '../../schemas/results.js';
import type { Result } from '../../stages/data/result.js';
import { present } from './present.js';

function aligned(rows: string[][]): string[] {
  const widths = rows[0]?.map((_, column) => rows.reduce((most, row) => Math.max(most, row[column].length), 0));
  return rows.map((row) =>
    row
      .map((cell, column) => cell.padEnd(widths[column]))
      .join('  ')
      .trimEnd(),
  );
}

/** The results of a study as text for a terminal. `specs` are the study's `results`, which name the rows of tables. */
export function formatResults(results: Record<string, Result>, specs: Record<string, ResultSpec> = {}): string {
  const shown = Object.entries(results).map(([name, result]) => ({ name, ...present(result, specs[name]) }));
  const headlines = aligned(shown.map(({ name, value, facts }) => [`${name} = ${value}`, facts.join(', ')]));
  return shown
    .flatMap(({ table, notes }, k) => [headlines[k], ...[...aligned(table), ...notes].map((line) => `    ${line}`)])
    .join('\n');
}
