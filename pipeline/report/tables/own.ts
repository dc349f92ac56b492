/** The tables that a study asks for itself. */
import type { Summary } from '../../../stages/support/data/result.js';
import type { TableOf } from '../../plan/table-of.js';
import type { Why } from '../chart.js';
import { NONE, type Quantity, type Table } from '../table.js';
import { valueCell } from './fits.js';

/** A unit that the heading gives already, as `m_π [MeV]` does, is not repeated in each cell. */
function withoutUnitOf(heading: string, cell: Quantity): Quantity {
  const isGiven = [`[${cell.unit}]`, `(${cell.unit})`, `/ ${cell.unit}`].some((end) => heading.endsWith(end));
  return isGiven ? { ...cell, unit: undefined } : cell;
}

export function ownTable(name: string, { title, columns, rows }: TableOf<{ summary: Summary; why?: Why }>): Table {
  const cellsOf = ({ label, values }: (typeof rows)[number]) => [
    ...label,
    ...values.map((one, k) => (one ? withoutUnitOf(columns[label.length + k], valueCell(one)) : NONE)),
  ];
  return {
    name,
    title,
    head: columns,
    labelColumns: [...columns.keys()],
    rows: rows.map((row) => ({ cells: cellsOf(row) })),
  };
}
