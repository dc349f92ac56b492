/** The tables that a study asks for itself. */
import type { Summary } from '../../../stages/support/data/result.js';
import type { TableOf } from '../../plan/table-of.js';
import type { Why } from '../chart.js';
import { NONE, type Table } from '../table.js';
import { valueCell } from './fits.js';

export const ownTable = (name: string, { title, columns, rows }: TableOf<{ summary: Summary; why?: Why }>): Table => ({
  name,
  title,
  head: columns,
  labelColumns: [...columns.keys()],
  rows: rows.map(({ label, values }) => ({ cells: [...label, ...values.map((one) => (one ? valueCell(one) : NONE))] })),
});
