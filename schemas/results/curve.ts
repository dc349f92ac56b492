import { z } from 'zod';
import { label } from '../label.js';
import { prior } from '../uncertain.js';
import { anyNumber } from '../values.js';
import { formulaText, unit } from './derived.js';

const MAX_POINTS = 1000;

const quantity = formulaText.meta({ alsoSpelled: 'number' });

const pointKeys = {
  y: quantity.describe('What the model should give here.'),
  model: quantity.optional().describe("Its own model, in place of the curve's."),
  label: label
    .meta({ alsoSpelled: 'number' })
    .optional()
    .describe("With its own model: what y is, for the axis of that model's plot."),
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
    .describe('Where the model gives the value, such as { x: 0 }. Without it, the value is the first parameter.'),
  labels: z
    .record(z.string(), label)
    .optional()
    .describe('What plots and tables call each coordinate, each parameter and y, such as { m: m_π }.'),
  unit: unit.describe('Of the value. Default: that of y.'),
});
export type CurveSpec = z.output<typeof curveSpec>;
