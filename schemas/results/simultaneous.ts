import { z } from 'zod';
import { anyName, flag, listOf, range, refuseRepeats } from '../values.js';
import { count, oneChannel, resampling, weighting } from './keys.js';
import { constraining, oscillating, stateCount } from './states.js';

const particle = z.strictObject({
  states: stateCount.default(1).describe('The number of states that do not oscillate.'),
  oscillating,
});

const correlator = z.strictObject({
  ...oneChannel,
  channel: listOf(anyName)
    .superRefine(refuseRepeats)
    .optional()
    .describe('The channel, or several to average. Default: the only one, or else pseudoscalar.'),
  particle: listOf(anyName).describe('The particle. For a three-point function, two: at the source and at the sink.'),
  operators: z
    .tuple([anyName, anyName], 'expected the operators at sink and source, such as [smeared, local]')
    .default(['local', 'local'])
    .describe('Names for the operators at the sink and at the source. Each name has its own amplitudes.'),
  separation: count.optional().describe('For a three-point function: the time slices from source to sink.'),
  current: anyName.optional().describe('For a three-point function: a name for its matrix elements.'),
  range: range.describe('The first and last time slice of the fit, counted from the source.'),
  constant: flag
    .optional()
    .describe("For a two-point function: whether it has a constant term. Default: the result's `constant`."),
});
export type CorrelatorSpec = z.output<typeof correlator>;

export const simultaneousSpec = z.strictObject({
  type: z
    .literal('simultaneous')
    .describe(
      "Correlators [fitted together](states.md#simultaneous-fits), with shared states. Its value is the first particle's lowest energy.",
    ),
  particles: z.record(z.string(), particle).describe('The particles, by names of your own.'),
  correlators: listOf(correlator).superRefine(refuseRepeats).describe('The two-point and three-point functions.'),
  constant: flag
    .optional()
    .describe('Give each two-point function a [constant term](states.md#a-constant-term) of its own. Default: false.'),
  ...resampling,
  ...weighting,
  ...constraining,
});
export type SimultaneousSpec = z.output<typeof simultaneousSpec>;
