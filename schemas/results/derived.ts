/** The keys that constants, formulas and curves share. */
import { z } from 'zod';
import { anyName } from '../values.js';

export const MAX_FORMULA = 2000;

export const unit = z
  .string()
  .trim()
  .max(40)
  .refine((text) => !/\p{Cc}/u.test(text), 'a unit is one line of text')
  .optional();

/** A plain number is a formula too. */
export const formulaText = anyName.refine(
  (text) => text.length <= MAX_FORMULA,
  `a formula has at most ${MAX_FORMULA} characters; split it into several results`,
);
