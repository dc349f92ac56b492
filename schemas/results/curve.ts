import { z } from 'zod';
import { label } from '../label.js';
import { prior } from '../uncertain.js';
import { anyNumber } from '../values.js';
import { formulaText, unit } from './derived.js';

const MAX_POINTS = 1000;

const quantity = formulaText.meta({ alsoSpelled: 'number' });

const pointKeys = {
  y: quantity.describe('The value that the model is fitted to.'),
  model: quantity.optional().describe("A model for this point, instead of the curve's."),
  label: label
    .meta({ alsoSpelled: 'number' })
    .optional()
    .describe("The label of the y axis in the plot of this point's model."),
};

/** Every other key of a point is a coordinate. */
export const POINT_KEYS = Object.keys(pointKeys);

export const curveSpec = z.strictObject({
  type: z.literal('curve').describe('A [model fitted to results](derived.md#curves), with errors in x as well as y.'),
  model: formulaText
    .optional()
    .describe('A formula of the parameters, the coordinates of a point and other results: p + q * x^2.'),
  parameters: z.record(z.string(), anyNumber).describe('The starting value of each parameter, by name.'),
  priors: z.record(z.string(), prior).optional().describe('Priors such as 0(5), by the name of the parameter.'),
  points: z
    .array(z.object(pointKeys).catchall(quantity))
    .min(1)
    .max(MAX_POINTS)
    .describe('Each has y and its coordinates, such as { x: a1, y: fPi }: numbers, results or formulas.'),
  at: z
    .record(z.string(), quantity)
    .optional()
    .describe(
      'The result is the model at these coordinates, such as { x: 0 }. Without `at`, it is the first parameter.',
    ),
  labels: z
    .record(z.string(), label)
    .optional()
    .describe('Names of the coordinates, the parameters and y in plots and tables, such as { m: m_π }.'),
  unit: unit.describe('The unit of the result. Default: that of y.'),
});
export type CurveSpec = z.output<typeof curveSpec>;
