/** The keys that constants, formulas and curves share. */
import { anyName } from '../values.js';

export { unit } from '../label.js';

export const MAX_FORMULA = 2000;

/** A plain number is a formula too. */
export const formulaText = anyName.refine(
  (text) => text.length <= MAX_FORMULA,
  `a formula has at most ${MAX_FORMULA} characters; split it into several results`,
);
