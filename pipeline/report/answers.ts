/** What a study is for: the results that nothing else in it uses. */
import { ancestry } from '../plan/nodes.js';
import { Entry, type ResultPlanner } from '../plan/results/entry.js';
import { identityOf } from '../plan/results/origin.js';
import { valuesIn } from '../plan/table-of.js';
import type { Session } from '../run/session.js';
import type { Finding } from './findings.js';
import { NONE, type Table } from './table.js';
import { valueCell } from './tables/fits.js';

/**
 * A result that only one of the study's tables uses is an answer too, but the table gives it. So it is left out here,
 * unless it combines ensembles.
 */
export function answersAmong(
  findings: Finding[],
  planner: ResultPlanner,
  { plan, results, tables }: Session,
): Finding[] {
  // A result counts as a user even before it is computed, but not if it only passes another on.
  const origins = Object.keys(results).map((name) => new Entry(planner, name).origin());
  const used = new Set(origins.flatMap(({ original, ancestors = [] }) => (original ? [] : ancestors)).map(identityOf));
  // These are taken with other selections or bins, which makes them other numbers.
  const listed = new Set(findings.flatMap(({ members }) => members.map((member) => member?.name)));
  const cells = Object.values(tables).flatMap((table) => valuesIn(table).map(({ node }) => node));
  const inTables = new Set(ancestry(plan.graph, cells));
  return findings.filter(({ name, origin, ensembles }) => {
    if (used.has(identityOf(origin)) || listed.has(name)) return false;
    const isInTable = inTables.has(origin.node) || inTables.has((origin.original ?? origin).node);
    return !isInTable || ensembles.of([origin]).length > 1;
  });
}

export function answersTable(answers: Finding[]): Table {
  const hasLabels = answers.some(({ origin }) => origin.label);
  return {
    title: 'Answers',
    head: ['Result', ...(hasLabels ? ['Quantity'] : []), 'Value'],
    labelColumns: hasLabels ? [1] : [],
    rows: answers.map((one) => ({
      cells: [one.name, ...(hasLabels ? [one.origin.label ?? NONE] : []), valueCell(one)],
    })),
  };
}
