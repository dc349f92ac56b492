/** The jackknife and bootstrap samples of every result, as one tidy table. */
import { join } from 'node:path';
import { Refusal } from '../../schemas/errors.js';
import { binsOf, centralValue, samplesOf, tableOf, type Result } from '../../stages/support/data/result.js';
import { readResults, requireComplete } from '../run/outcome/outputs.js';
import { outputFolder } from './destination.js';
import type { Exporter } from './exporter.js';
import { namesTable, tablesExport } from './table.js';
import type { Cell } from '../files/csv.js';

/** The last column is there only if some result has several chains. */
const HEADER = ['result', 'quantity', 'method', 'sample', 'value', 'central', 'omitsFrom', 'omitsTo', 'omitsReplica'];

/** A bootstrap result has the jackknife samples of its value too. */
function rowsOf(name: string, result: Result): Cell[][] {
  const { summary } = result;
  const method = summary.errors === 'bootstrap' ? 'bootstrap' : 'jackknife';
  const sets = Object.entries(samplesOf(result)).map(([quantity, values]) => ({ quantity, method, values }));
  if (method === 'bootstrap') {
    const values = Float64Array.from(tableOf(result, 'jackknife'), ({ value }) => value);
    sets.push({ quantity: 'value', method: 'jackknife', values });
  }
  const bins = binsOf(result);
  return sets.flatMap(({ quantity, method, values }) => {
    const central = centralValue(result, quantity);
    return Array.from(values, (value, k) => {
      const omitted = method === 'jackknife' ? bins.at(k) : undefined;
      const from = omitted?.trajectories[0];
      const to = omitted?.trajectories.at(-1);
      return [name, quantity, method, k, value, central, from, to, omitted?.replicas?.[0]];
    });
  });
}

export const write: Exporter = async (session, { out }) => {
  if (Object.keys(session.results).length === 0) {
    throw new Refusal(`${session.study.path}: there are no results, so no samples; for correlators, use --format csv`);
  }
  requireComplete(session);
  const path = namesTable(out) ? out : join(outputFolder(session.study, 'samples', out), 'samples.csv');
  const rows = Object.entries(await readResults(session)).flatMap(([name, { value }]) => {
    const own = rowsOf(name, value);
    const reason =
      value.summary.errors === 'propagated'
        ? 'its data are means and errors'
        : 'it is not made of fits that are resampled on the same bins';
    if (own.length === 0) console.error(`note: ${name} has no samples, since ${reason}`);
    return own;
  });
  const width = HEADER.length - (rows.some((row) => row.at(-1) !== undefined) ? 0 : 1);
  return tablesExport([path, HEADER.slice(0, width), rows.map((row) => row.slice(0, width))]);
};
