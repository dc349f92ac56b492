/** The measurement that reads correlators which other programs made. */
import { z } from 'zod';
import { anyCase, anyName, filePath, listOf, refuseRepeats, selection, spelledNumber } from '../spelling.js';

export const MAX_TIME_SLICES = 4096;

const column = z.union(
  [z.int().positive(), z.string().min(1)],
  'expected the name of a column, or its number counted from 1',
);
export type Column = z.infer<typeof column>;

const columns = z.strictObject({
  trajectory: z
    .union([z.literal(false), ...column.options], 'expected the name of a column, its number counted from 1, or false')
    .optional()
    .describe('The column of trajectory numbers; false if there is none.'),
  t: column.optional().describe('The column of time slices, in a table with a row for each sample and slice.'),
  value: column.optional().describe('The column of values (real parts) in such a table.'),
  imaginary: column.optional().describe('The column of imaginary parts in such a table.'),
  tag: column.optional().describe('The column that says which correlator a row belongs to.'),
  ignore: listOf(column).optional().describe('Columns to leave out.'),
});

/** How to read a file: all that the import stage needs. */
export const importOptions = z.strictObject({
  tag: listOf(anyName)
    .superRefine(refuseRepeats)
    .optional()
    .describe('The correlators to take, each a channel: tags, HDF5 datasets, or Hadrons Sink/Source. Default: all.'),
  T: spelledNumber(z.int().min(1).max(MAX_TIME_SLICES))
    .optional()
    .describe('The time extent of the lattice, for data that are folded or start late. Default: that of the data.'),
  firstTime: spelledNumber(z.int().min(0).max(MAX_TIME_SLICES))
    .optional()
    .describe('The time slice of the first value of each sample. Default: what the file says, or else 0.'),
  trajectories: selection.optional().describe('Take only these trajectories. Default: all.'),
  columns: columns.optional().describe('What the columns of a table hold, by name or by number from 1.'),
  decimal: anyCase(['point', 'comma']).optional().describe('The decimal mark of a text file. Default: as found.'),
  skip: spelledNumber(z.int().nonnegative()).optional().describe('Lines to pass over at the top of a text file.'),
});
export type ImportOptions = z.output<typeof importOptions>;

export const importSpec = z.strictObject({
  type: z.literal('import').describe('Correlators from tagged text, a table, HDF5 or Hadrons. It needs no ensemble.'),
  file: filePath.describe('One file, or a pattern with {trajectory} for one file per configuration.'),
  ...importOptions.shape,
});
export type ImportSpec = z.output<typeof importSpec>;
