import { z } from 'zod';
import { formulaText, unit } from './derived.js';

export const expressionSpec = z.strictObject({
  type: z
    .literal('expression')
    .describe('A [formula](derived.md#formulas) of other results, with every correlation kept.'),
  formula: formulaText.describe('Such as f * mOmega / amOmega, or sqrt(m.E1^2 - m^2).'),
  unit: unit.describe('A label such as MeV. Nothing is converted.'),
});
