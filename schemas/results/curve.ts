import { z } from 'zod';
import { anyNumber } from '../values.js';
import { formulaText, unit } from './derived.js';

const MAX_POINTS = 200;

const coordinates = z.record(z.string(), formulaText.meta({ alsoSpelled: 'number' }));

export const curveSpec = z.strictObject({
  type: z.literal('curve').describe('A [model fitted to results](derived.md#curves), with errors in x as well as y.'),
  model: formulaText.describe(
    'A formula of the parameters, the coordinates of a point and other results: p + q * x^2.',
  ),
  parameters: z.record(z.string(), anyNumber).describe('The starting value of each parameter, by name.'),
  points: z
    .array(coordinates)
    .min(1)
    .max(MAX_POINTS)
    .describe('Each has y and its coordinates, such as { x: a1, y: fPi }: numbers, results or formulas.'),
  at: coordinates
    .optional()
    .describe('Where the model gives the value, such as { x: 0 }. Without it, the value is the first parameter.'),
  unit: unit.describe('Of the value. Default: that of y.'),
});
export type CurveSpec = z.output<typeof curveSpec>;
