/** The study's own tables of results. */
import { z } from 'zod';
import { label } from './label.js';
import { formulaText } from './results/derived.js';
import { listOf } from './values.js';

const MAX_COLUMNS = 40;
const MAX_ROWS = 1000;

const cell = formulaText.meta({ alsoSpelled: 'number' }).nullable();

const row = z.strictObject({
  label: listOf(label).optional().describe('The text of the first cell, or of the first few.'),
  values: listOf(cell).describe('The other cells: results, formulas or numbers. `null` leaves one empty.'),
});

export const tableSpec = z
  .strictObject({
    title: label.optional().describe('The title. Default: the name of the table.'),
    columns: z
      .array(label)
      .min(1)
      .max(MAX_COLUMNS)
      .describe('The heading of each column, including the columns of labels.'),
    rows: z.array(row).min(1).max(MAX_ROWS).describe('The rows, each with one cell for each column.'),
  })
  .superRefine(({ columns, rows }, context) => {
    for (const [k, { label = [], values }] of rows.entries()) {
      if (label.length + values.length === columns.length) continue;
      const cells = `${label.length} in label and ${values.length} in values`;
      const message = `this row has ${cells}, but columns has ${columns.length}; give one cell for each column`;
      context.addIssue({ code: 'custom', path: ['rows', k], message });
    }
  });
export type TableSpec = z.output<typeof tableSpec>;
