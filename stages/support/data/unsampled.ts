/**
 * The part of an error that is in no sample. Each cause is a list of independent fluctuations of unit width, and a
 * quantity has a shift for each. So the quantities of one result keep their correlations, by sums of products of shifts.
 */
import { norm } from '../statistics/resampling.js';
import { tableOf, type Result, type Row } from './result.js';

/** The widths of priors, the variance that an svdCut adds, and the spread of the fits of a model average. */
export const CAUSES = ['priors', 'svdCut', 'models'] as const;
export type Cause = (typeof CAUSES)[number];

export type Unsampled = Partial<Record<Cause, Float64Array>>;

export const unsampledError = (shifts: Unsampled = {}) => norm(Float64Array.from(Object.values(shifts), norm));

/** The tables `priorsShifts`, `svdCutShifts` and `modelsShifts`, with a column for each quantity that has the cause. */
export function shiftTables(quantities: Record<string, Unsampled>): Record<string, Row[]> {
  const tables = CAUSES.map((cause) => {
    const columns = Object.entries(quantities).flatMap(([name, { [cause]: shifts }]) =>
      shifts ? [{ name, shifts }] : [],
    );
    const rowAt = (k: number) => Object.fromEntries(columns.map(({ name, shifts }) => [name, shifts[k]]));
    return [`${cause}Shifts`, Array.from(columns[0]?.shifts ?? [], (_, k) => rowAt(k))];
  });
  return Object.fromEntries(tables);
}

/** The shifts of a quantity of `samplesOf`, such as `value` or `currents.V`. They are independent of other results'. */
export function unsampledOf(of: Result, quantity: string): Unsampled {
  const causes = CAUSES.flatMap((cause) => {
    const rows = tableOf(of, `${cause}Shifts`);
    return rows[0]?.[quantity] === undefined ? [] : [[cause, Float64Array.from(rows, (row) => row[quantity])]];
  });
  return Object.fromEntries(causes);
}
