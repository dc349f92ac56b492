/** One of the study's own tables, from its plan to its numbers. */

/** `Value` is what stands for the number in a cell. */
export interface TableOf<Value> {
  title: string;
  columns: string[];
  /** A value is null where the study leaves the cell empty. */
  rows: { label: string[]; values: (Value | null)[] }[];
}

export const valuesIn = <Value>({ rows }: TableOf<Value>): Value[] =>
  rows.flatMap(({ values }) => values.filter((value) => value !== null));

export const mapTable = <From, To>(table: TableOf<From>, convert: (value: From) => To): TableOf<To> => ({
  ...table,
  rows: table.rows.map(({ label, values }) => ({
    label,
    values: values.map((value) => (value === null ? null : convert(value))),
  })),
});
