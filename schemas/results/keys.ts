/** The keys that results share: which part of which measurement they use, and how it is binned and fitted. */
import { z } from 'zod';
import type { Json } from '../artifact.js';
import {
  anyCase,
  anyName,
  canonicalWord,
  except,
  flag,
  range,
  selection,
  siteList,
  parsedNumber,
  wholeNumber,
} from '../values.js';

export const count = parsedNumber(z.int().positive());

/** A source's `hits: 2` is a count, so a bare number here could mean either of two things. */
const hitSelection = z
  .preprocess((value, context) => {
    if (typeof value === 'number' && value > 0)
      context.addIssue(
        `write [${value}] for that one hit (hits count from 0), or 0-${value - 1} for the first ${value}`,
      );
    return value;
  }, selection)
  .meta({ alsoSpelled: 'text' });

export const selecting = {
  trajectories: selection.optional().describe('Use only these trajectories: a list, or { from, to, step }.'),
  except,
  origins: siteList.optional().describe('Use only these origins of a Point source.'),
  times: selection.optional().describe('Use only the sources on these time slices.'),
  hits: hitSelection.optional().describe('Use only these hits, counted from 0: a list, or a range such as 0-3.'),
};

export const binning = {
  ...selecting,
  bin: count.optional().describe('Configurations in a bin. Default: binning.size.'),
};

export const resampling = {
  ...binning,
  errors: anyCase(['jackknife', 'bootstrap', 'gamma'])
    .default('jackknife')
    .describe('[How the error is estimated](analysis.md#errors).'),
  samples: parsedNumber(z.int().min(20).max(100_000)).default(1000).describe('The number of bootstrap samples.'),
  seed: wholeNumber.default(1).describe('The seed of the bootstrap.'),
};

export const weighting = {
  correlated: flag.default(false).describe('Weight by the full covariance, rather than by the variances alone.'),
  covariance: anyCase(['fixed', 'resampled'])
    .default('fixed')
    .describe('`resampled` estimates the covariance again on each sample, so that the error includes its noise.'),
};

export const fitting = {
  ...resampling,
  range: z
    .preprocess(
      (value) => canonicalWord(['auto'], value),
      z.union([range, z.literal('auto')], 'expected a range, such as [11, 16] or 11-16, or auto'),
    )
    .describe('The first and last time slice of the fit; or auto, for an average over ranges and numbers of states.'),
  ...weighting,
};

export const oneChannel = {
  of: anyName.describe('The measurement.'),
  channel: anyName.optional().describe('The channel. Default: the only one, or else pseudoscalar.'),
  part: anyCase(['real', 'imaginary'])
    .optional()
    .describe('The part that holds the signal. Default: from the gamma matrices; for imported data, the larger.'),
  symmetry: anyCase(['even', 'odd', 'none'])
    .optional()
    .describe(
      'The sign in C(T − t) = ±C(t). `none` turns [folding](analysis.md#folding) off. Default: from the gamma matrices or the data.',
    ),
};

/** The keys by which a result narrows and bins its measurement. */
export type Selection = z.output<z.ZodObject<typeof binning>>;

/** What can be said of any entry of `results`, whatever its kind. */
export type ResultSpec = Partial<z.output<z.ZodObject<typeof resampling>>> & {
  type: string;
  of?: Json;
  label?: string;
};
