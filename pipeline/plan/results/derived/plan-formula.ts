/** Adds the value of a formula to the graph, for a result or for a cell of a table. */
import { expression } from '../../../../stages/results/expression.js';
import type { Formula } from '../../../../stages/support/derived/formula.js';
import type { Entry } from '../entry.js';
import type { Origin, Used } from '../origin.js';
import { derive } from './derive.js';

export const planFormula = (entry: Entry, formula: Formula, uses: Used[]): Origin =>
  derive(entry, uses, (derived, results) =>
    entry.planner.graph.add(expression, { ...derived, formula }, { results }, entry.facts()),
  );
