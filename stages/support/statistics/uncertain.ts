/** Quantities whose error is only in part in their samples. */
import { mapValues } from '../../../schemas/collections.js';
import { CAUSES, unsampledError, type Unsampled } from '../data/unsampled.js';
import { combine, type Resampling, type Sampled } from './resampling.js';

export interface Uncertain {
  value: Sampled;
  unsampled?: Unsampled;
}

export const totalError = ({ value, unsampled }: Uncertain, resampling: Resampling) =>
  unsampled ? Math.hypot(resampling.error(value), unsampledError(unsampled)) : resampling.error(value);

/** For tables and plots: it needs no bootstrap samples. */
export const plottedError = ({ value, unsampled }: Uncertain, resampling: Resampling) =>
  Math.hypot(resampling.standardError(value), unsampledError(unsampled));

/** The share of a shift by which derivatives are taken. */
const NUDGE = 1e-4;

/** Applies a formula to each sample, and to the shifts to first order. The inputs' shifts must belong together. */
export function propagate(formula: (...values: number[]) => number, ...inputs: Uncertain[]): Uncertain {
  const unsampled: Unsampled = {};
  for (const cause of CAUSES) {
    const shifts = inputs.map((input) => input.unsampled?.[cause]);
    const moved = (k: number, by: number) =>
      formula(...inputs.map(({ value }, j) => value[0] + by * (shifts[j]?.[k] ?? 0)));
    const found = shifts.find(Boolean)?.map((_, k) => (moved(k, NUDGE) - moved(k, -NUDGE)) / (2 * NUDGE));
    if (found) unsampled[cause] = found;
  }
  const value = combine(formula, ...inputs.map((input) => input.value));
  return Object.keys(unsampled).length > 0 ? { value, unsampled } : { value };
}

/** Puts the shifts of two separate fits side by side, so that they belong together and stay independent. */
export function sideBySide(first: Uncertain[], second: Uncertain[]): Uncertain[] {
  const padded = ({ value, unsampled }: Uncertain, isFirst: boolean): Uncertain => {
    const causes = CAUSES.flatMap((cause) => {
      const [before, after] = [first, second].map(([one]) => one.unsampled?.[cause]?.length ?? 0);
      const shifts = new Float64Array(before + after);
      shifts.set(unsampled?.[cause] ?? [], isFirst ? 0 : before);
      return shifts.length > 0 ? [[cause, shifts]] : [];
    });
    return causes.length > 0 ? { value, unsampled: Object.fromEntries(causes) } : { value };
  };
  return [...first.map((one) => padded(one, true)), ...second.map((one) => padded(one, false))];
}

/** The samples and the shifts of named quantities, as a description takes them. */
export const apart = (quantities: Record<string, Uncertain>) => ({
  samples: mapValues(quantities, ({ value }) => value),
  unsampled: Object.fromEntries(
    Object.entries(quantities).flatMap(([name, { unsampled }]) => (unsampled ? [[name, unsampled]] : [])),
  ),
});
