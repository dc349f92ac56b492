import { expressionSpec } from '../../../schemas/results/expression.js';
import { expression } from '../../../stages/results/expression.js';
import { Formulas } from '../../plan/results/derived/formulas.js';
import { derive } from '../../plan/results/derived/derive.js';
import { defineDerived } from '../kind.js';

export const expressionKind = defineDerived({
  schema: expressionSpec,
  stages: [expression],
  origin(entry, spec) {
    const formulas = new Formulas(entry);
    const { steps: formula, whole } = formulas.read(['formula'], spec.formula);
    const origin = derive(entry, formulas.uses, (derived, results) =>
      entry.planner.graph.add(expression, { ...derived, formula }, { results }, entry.facts()),
    );
    return { ...origin, unit: spec.unit ?? whole?.unit };
  },
  quantities: () => [],
  text: (_, { formula }) => ({ facts: [formula.trim().replace(/\s+/g, ' ')] }),
  symbol: () => 'value',
  members: () => ({}),
  figures: () => [],
  overlay: undefined,
  table: () => undefined,
});
