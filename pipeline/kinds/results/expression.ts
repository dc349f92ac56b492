import { expressionSpec } from '../../../schemas/results/expression.js';
import { expression } from '../../../stages/results/expression.js';
import { Formulas } from '../../plan/results/derived/formulas.js';
import { planFormula } from '../../plan/results/derived/plan-formula.js';
import { defineDerived } from '../kind.js';

export const expressionKind = defineDerived({
  schema: expressionSpec,
  stages: [expression],
  origin(entry, spec) {
    const formulas = new Formulas(entry);
    const { steps, whole } = formulas.read(['formula'], spec.formula);
    return { ...planFormula(entry, steps, formulas.uses), unit: spec.unit ?? whole?.unit };
  },
  quantities: () => [],
  text: (_, { formula }) => ({ facts: [formula.trim().replace(/\s+/g, ' ')] }),
  symbol: () => 'value',
  members: () => ({}),
  figures: () => [],
  overlay: undefined,
  table: () => undefined,
});
