/** Adds the cells of a study's own tables to its graph. */
import { mapValues } from '../../schemas/collections.js';
import type { ResultSpec } from '../../schemas/results/keys.js';
import type { TableSpec } from '../../schemas/tables.js';
import type { Node } from './graph.js';
import { Formulas } from './results/derived/formulas.js';
import { planFormula } from './results/derived/plan-formula.js';
import { Entry, type ResultPlanner } from './results/entry.js';
import type { Origin } from './results/origin.js';
import type { TableOf } from './table-of.js';

/** A cell is planned as a result would be that had no keys. */
class CellEntry extends Entry {
  constructor(
    planner: ResultPlanner,
    private readonly table: string,
    private readonly row: number,
    private readonly place: number,
    private readonly formula: string,
  ) {
    super(planner, `${table}.rows[${row}].values[${place}]`);
  }

  override get key() {
    return ['tables', this.table, 'rows', this.row, 'values', this.place];
  }

  override get spec(): ResultSpec {
    return { type: 'cell', formula: this.formula } as ResultSpec;
  }

  override originOf(node: Node): Origin {
    return { node, name: this.name, home: this.planner.home, definition: this.definition };
  }
}

/** A cell that only names a result is that result, with all its errors. */
function planCell(entry: Entry, text: string): Origin {
  const formulas = new Formulas(entry);
  const { steps, whole } = formulas.read([], text);
  return whole ?? planFormula(entry, steps, formulas.uses);
}

function planTable(planner: ResultPlanner, name: string, { title, columns, rows }: TableSpec): TableOf<Origin> {
  return {
    title: title || name,
    columns,
    rows: rows.map(({ label = [], values }, row) => ({
      label,
      values: values.map((text, k) =>
        text === null ? null : planCell(new CellEntry(planner, name, row, k, text), text),
      ),
    })),
  };
}

export function planTables(planner: ResultPlanner): Record<string, TableOf<Origin>> {
  return mapValues(planner.study.spec.tables ?? {}, (table, name) => planTable(planner, name, table));
}
