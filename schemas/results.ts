/** The `results` of a study: what to fit, on which part of which measurement, and how to combine the fits. */
import { z } from 'zod';
import {
  anyCase,
  anyName,
  anyNumber,
  byType,
  flag,
  listOf,
  range,
  refuseRepeats,
  selection,
  siteList,
  spelledNumber,
  threeNumbers,
  wholeNumber,
} from './spelling.js';

const count = spelledNumber(z.int().positive());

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

const selecting = {
  trajectories: selection.optional().describe('Use only these trajectories: a list, or { from, to, step }.'),
  origins: siteList.optional().describe('Use only these origins of a Point source.'),
  times: selection.optional().describe('Use only the sources on these time slices.'),
  hits: hitSelection.optional().describe('Use only these hits, counted from 0: a list, or a range such as 0-3.'),
};

const binning = {
  ...selecting,
  bin: count.optional().describe('Configurations in a bin. Default: binning.size.'),
};

const resampling = {
  ...binning,
  errors: anyCase(['jackknife', 'bootstrap'])
    .default('jackknife')
    .describe('Delete-one jackknife over bins, or a bootstrap, whose errors are asymmetric.'),
  samples: spelledNumber(z.int().min(20).max(100_000)).default(1000).describe('The number of bootstrap samples.'),
  seed: wholeNumber.default(1).describe('The seed of the bootstrap.'),
};

const fitting = {
  ...resampling,
  range: range.describe('The first and last time slice of the fit.'),
  correlated: flag.default(false).describe('Weight by the full covariance, rather than by the variances alone.'),
};

const oneChannel = {
  of: anyName.describe('The measurement.'),
  channel: anyName.optional().describe('The channel. Default: the only one, or else pseudoscalar.'),
  part: anyCase(['real', 'imaginary'])
    .optional()
    .describe('The part that holds the signal. Default: from the gamma matrices; for imported data, the larger.'),
  symmetry: anyCase(['even', 'odd', 'none'])
    .optional()
    .describe('C(T − t) = ±C(t), or none: no folding, one exponential. Default: from the gamma matrices or the data.'),
};

const typedValue = z.strictObject({
  value: anyNumber.describe('The value.'),
  error: spelledNumber(z.number().positive('an error must be above zero')).describe('Its error.'),
});
export type TypedValue = z.infer<typeof typedValue>;

const resultsOrValues = listOf(z.union([anyName, typedValue]));
const type = <const Name extends string>(word: Name, meaning: string) => z.literal(word).describe(meaning);

const mass = z.strictObject({
  type: type('mass', 'The ground-state energy of a two-point function.'),
  ...oneChannel,
  ...fitting,
});

const correlator = z.strictObject({
  type: type('correlator', 'A correlator on one time slice; Z2PSWall and Z2SEMWall are divided by the spatial volume.'),
  ...oneChannel,
  t: wholeNumber.describe('The time slice, counted from the source.'),
  ...resampling,
});

const bk = z.strictObject({
  type: type('bk', 'The plateau of the bare kaon bag parameter.'),
  of: anyName.describe('The bk measurement.'),
  ...fitting,
});

const residualMass = z.strictObject({
  type: type('residual-mass', 'The plateau of midpoint / pseudoscalar.'),
  of: anyName.describe('A meson measurement with the channels pseudoscalar and midpoint.'),
  ...fitting,
});

const decayConstant = z.strictObject({
  type: type('decay-constant', 'The pseudoscalar decay constant, from the axial Ward identity.'),
  of: anyName.describe('A meson measurement at rest with the channel pseudoscalar.'),
  residualMass: z
    .union([z.number(), anyName])
    .optional()
    .describe('A residual-mass result, or an exact number. Default: the plateau of this measurement on this range.'),
  ...fitting,
});

const kinematics = z.strictObject({
  initialTwist: threeNumbers.optional().describe('The twist of the initial quark. Default: its own.'),
  finalTwist: threeNumbers.optional().describe('The twist of the final quark. Default: its own.'),
});

const formFactor = z.strictObject({
  type: type('form-factor', 'The vector form factors between two pseudoscalar mesons. It adds its own correlators.'),
  source: anyName.describe('A Point, Z2PSWall, Z2SEMWall or GFWall source.'),
  initial: anyName.describe('The quark that the current removes: s for K → π.'),
  final: anyName.describe('The quark that the current creates: l for K → π.'),
  spectator: anyName.describe('The other quark of both mesons.'),
  separation: count.describe('Time slices from source to sink.'),
  kinematics: listOf(kinematics)
    .superRefine(refuseRepeats)
    .default([{}])
    .describe('The twists of each kinematic point. Default: one point, with the twists of the quarks.'),
  massRange: range.describe('The first and last time slice of the fits of the energies.'),
  ratio: anyCase(['R1', 'R2']).default('R2').describe('The ratio that gives the value; both are reported.'),
  energies: anyCase(['fitted', 'dispersion'])
    .default('fitted')
    .describe('Fit the energy of each moving meson, or take √(m² + p²) from the mass at rest.'),
  ...fitting,
  range: range.describe('The first and last time slice of the plateaus, between source and sink.'),
});

const pdg = z.strictObject({
  type: type('pdg', "A weighted mean whose error is scaled by the Particle Data Group's factor S."),
  of: resultsOrValues
    .refine((values) => values.length > 1, 'a PDG average needs at least two values')
    .describe('Two or more results, or values such as { value: 0.659, error: 0.003 }.'),
  applyTo: resultsOrValues.optional().describe('Other results or values whose errors are multiplied by S.'),
  ...binning,
});

const binScan = z.strictObject({
  type: type('bin-scan', 'The error of a result against the bin size, with the autocorrelation time.'),
  of: anyName.describe('The result to refit.'),
  sizes: selection.optional().describe('The bin sizes. Default: from 1 up, while four bins remain.'),
  ...selecting,
});

const hitScan = z.strictObject({
  type: type('hit-scan', 'A result against the number of hits, and its variance split into gauge and noise.'),
  of: anyName.describe('The result to refit, from a stochastic source.'),
  counts: selection.optional().describe('The numbers of hits. Default: 1, 2, 3, 4, 6, 8, 12 and so on, and all.'),
  exact: anyName.optional().describe('A result that the scan should converge to.'),
  ...binning,
});

const costComparison = z.strictObject({
  type: type('cost-comparison', 'Results side by side, with their inversions and the gain at equal cost.'),
  of: listOf(anyName)
    .superRefine(refuseRepeats)
    .refine((names) => names.length > 1, 'a comparison needs at least two results')
    .describe('Two or more results. The others are compared with the first.'),
  ...binning,
});

export const resultSpec = byType([
  mass,
  correlator,
  bk,
  residualMass,
  decayConstant,
  formFactor,
  pdg,
  binScan,
  hitScan,
  costComparison,
]);

export type ResultSpec = z.output<typeof resultSpec>;
export type ResultSpecOf<Type extends ResultSpec['type']> = Extract<ResultSpec, { type: Type }>;

/** The keys by which a result narrows and bins its measurement. */
export type Selection = Pick<ResultSpecOf<'mass'>, keyof typeof binning>;
