/** The columns that say which sample a row belongs to, and its weight. */
import { Failure } from '../../../../../schemas/errors.js';
import type { Row } from '../numbers.js';
import type { Sample } from '../sample.js';
import type { Table } from './columns.js';

export function labelsOf(
  { roles, numbers }: Table,
  row: Row,
): Pick<Sample, 'trajectory' | 'source' | 'replica' | 'weight'> {
  const whole = (column: number | undefined, what: string) =>
    column === undefined ? undefined : numbers.whole(row, column, what);
  const replica = roles.replica === undefined ? undefined : row.cells[roles.replica];
  if (replica === '') throw new Failure(`line ${row.line}: this row names no replica`);
  const number = numbers.parse(replica);
  return {
    trajectory: whole(roles.trajectory, 'trajectory number'),
    source: whole(roles.source, 'source time'),
    // NumPy writes the chain 1 as 1.000e+00.
    replica: Number.isInteger(number) ? String(number) : replica,
    weight: roles.weight === undefined ? undefined : numbers.value(row, roles.weight),
  };
}

/** A row's correlator in one column. A trajectory that `except` leaves out may hold anything there, such as NaN. */
export function correlatorAt({ roles, numbers, except }: Table, row: Row, column: number): number {
  const isLeftOut = roles.trajectory !== undefined && except?.has(numbers.parse(row.cells[roles.trajectory]));
  return isLeftOut ? numbers.parse(row.cells[column]) : numbers.value(row, column);
}
