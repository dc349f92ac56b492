import { z } from 'zod';
import { anyName, filePath } from '../values.js';
import { unit } from './derived.js';

export const externalSpec = z.strictObject({
  type: z.literal('external').describe("Another study's result, computed if it is missing."),
  study: filePath.describe("That study's file."),
  result: anyName.describe('The name of the result there.'),
  unit: unit.describe('Default: the unit in that study.'),
});
