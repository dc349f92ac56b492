/** The measurement that reads correlators which other programs made. */
import { z } from 'zod';
import {
  anyCase,
  anyName,
  anyNumber,
  except,
  filePath,
  flag,
  listOf,
  range,
  refuseRepeats,
  selection,
  parsedNumber,
} from '../values.js';
import { isEncoding } from '../text.js';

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
  value: column.optional().describe('The column of real parts.'),
  imaginary: column.optional().describe('The column of imaginary parts.'),
  tag: column.optional().describe('The column that says which correlator a row belongs to.'),
  source: column
    .optional()
    .describe('The column of source times. Each sample is shifted so that its source is at t = 0.'),
  replica: column.optional().describe('The column that says which Markov chain a row belongs to.'),
  weight: column.optional().describe('The column of [reweighting factors](analysis.md#reweighting).'),
  error: column.optional().describe('The column of errors, in a table of means that has no samples.'),
  flowTime: column
    .optional()
    .describe('The column of flow times, in a table of a [gradient flow](flow.md#importing-a-flow).'),
  clover: column.optional().describe('The column of the clover energy density E.'),
  t2Clover: column.optional().describe('The column of τ² E, for the clover.'),
  plaquette: column.optional().describe('The column of the plaquette energy density E.'),
  t2Plaquette: column.optional().describe('The column of τ² E, for the plaquette.'),
  charge: column.optional().describe('The column of topological charges.'),
  ignore: listOf(column).optional().describe('Columns to leave out.'),
});

const timeSlice = parsedNumber(z.int().min(0).max(MAX_TIME_SLICES));

/** How to read a file: all that the import stage needs. */
export const importOptions = z.strictObject({
  tag: listOf(anyName)
    .superRefine(refuseRepeats)
    .optional()
    .describe('The correlators to read, as `correlators info` names them. Each becomes a channel. Default: all.'),
  tagCase: anyCase(['merge', 'distinct'])
    .optional()
    .describe('Whether tags of a text file that differ only in letter case are one correlator. Default: distinct.'),
  T: parsedNumber(z.int().min(1).max(MAX_TIME_SLICES))
    .optional()
    .describe('The time extent of the lattice, for data that are folded or start late. Default: that of the data.'),
  firstTime: timeSlice
    .optional()
    .describe('The time slice of the first value of each sample. Default: what the file says, or else 0.'),
  lastTime: timeSlice.optional().describe('Leave out the slices after this one, such as slice 0 repeated at the end.'),
  sourceTime: timeSlice
    .optional()
    .describe('The time slice of the source. The data are shifted to put it at t = 0. Default: 0.'),
  fromSource: flag
    .optional()
    .describe(
      'Whether t already counts from the source, so that no shift is needed. ' +
        'Default: true for MILC, Chroma, tmLQCD and HiRep.',
    ),
  antiperiodic: flag
    .optional()
    .describe('Whether values change sign when shifted across the time boundary, as for baryons.'),
  trajectories: selection.optional().describe('Take only these trajectories. Default: all.'),
  except,
  repeats: anyCase(['average', 'last'])
    .optional()
    .describe('What to use if one configuration has the same correlator several times. Default: refuse.'),
  duplicates: anyCase(['drop', 'keep'])
    .optional()
    .describe('What to do with a sample that is identical to an earlier one. Default: keep it, and warn.'),
  zeros: anyCase(['drop', 'keep']).optional().describe('What to do with a sample that is all zeros. Default: refuse.'),
  transposed: flag
    .optional()
    .describe('Whether a table or an array has a row for each slice and a column for each sample.'),
  interleaved: flag.optional().describe('Whether real and imaginary parts alternate along each row.'),
  flowInterval: parsedNumber(z.number().positive())
    .optional()
    .describe(
      'The flow time between values, for a [gradient flow](flow.md#importing-a-flow) that states no flow times.',
    ),
  spatialExtent: listOf(parsedNumber(z.int().min(1).max(MAX_TIME_SLICES)))
    .refine(({ length }) => length === 1 || length === 3, 'expected one extent or three, such as 32 or [24, 24, 48]')
    .optional()
    .describe("The lattice's L, or [Lx, Ly, Lz], for a gradient flow. openQCD's files cannot be read without it."),
  bulk: range
    .optional()
    .describe(
      "The first and last time slice over which openQCD's energy density is averaged. Default: all, if time is periodic.",
    ),
  columns: columns.optional().describe('What the columns of a table hold, by name or by number from 1.'),
  decimal: anyCase(['point', 'comma']).optional().describe('The decimal mark of a text file. Default: detected.'),
  encoding: z
    .string()
    .refine(isEncoding, 'expected the name of an encoding, such as windows-1251, koi8-r, iso-8859-2 or shift_jis')
    .optional()
    .describe('The code page of a text file that is neither UTF-8 nor UTF-16. Default: guessed.'),
  skip: parsedNumber(z.int().nonnegative())
    .optional()
    .describe('The number of lines to skip at the top of a text file.'),
});
export type ImportOptions = z.output<typeof importOptions>;

export const importSpec = z.strictObject({
  type: z
    .literal('import')
    .describe(
      'Correlators or a gradient flow, from [tables, arrays or the output of other codes](formats.md). It needs no ensemble.',
    ),
  file: filePath.describe('One file, or a pattern with any of {trajectory}, {source} and {replica}.'),
  ensemble: anyName
    .optional()
    .describe(
      "A name for the ensemble of these data. Different ensembles are independent. Default: the study's ensemble.",
    ),
  weights: filePath
    .optional()
    .describe(
      "A file of [reweighting factors](analysis.md#reweighting). Default: `ensemble.weights`, for an import of the study's ensemble.",
    ),
  quarkMasses: z
    .tuple([anyNumber, anyNumber], 'expected the bare masses of the two quarks, such as [0.04, 0.04]')
    .optional()
    .describe(
      "The bare masses of a meson's two quarks, for [Z_A and decay constants](matrix-elements.md#from-imported-mesons).",
    ),
  sourceVolume: parsedNumber(z.number().positive())
    .optional()
    .describe(
      'The normalisation relative to a point source: L³ for noise on a time slice. A `decay-constant` needs it, and a `correlator` result is divided by it.',
    ),
  ...importOptions.shape,
});
export type ImportSpec = z.output<typeof importSpec>;
