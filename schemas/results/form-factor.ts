import { z } from 'zod';
import { anyCase, anyName, isMapping, listOf, range, refuseRepeats, threeNumbers } from '../values.js';
import { importedCorrelator } from './imported.js';
import { count, fitting } from './keys.js';

const AXES = ['t', 'x', 'y', 'z'];

/** One correlator stands for the temporal current. */
const currents = z
  .preprocess(
    (value) => (value === undefined || (isMapping(value) && AXES.some((axis) => axis in value)) ? value : { t: value }),
    z.strictObject({
      t: importedCorrelator.describe('The temporal current.'),
      x: importedCorrelator.optional().describe('The current along x, if a meson moves that way.'),
      y: importedCorrelator.optional().describe('The same along y.'),
      z: importedCorrelator.optional().describe('The same along z.'),
    }),
  )
  .meta({ alsoSpelled: 'text' });

const transition = z.strictObject({
  initial: importedCorrelator.optional().describe('The two-point function of the initial meson.'),
  final: importedCorrelator.optional().describe('The two-point function of the final meson.'),
  initialToFinal: currents.optional().describe('The three-point function with the initial meson at the source.'),
  finalToInitial: currents.optional().describe('The same with the final meson at the source.'),
  initialToInitial: currents.optional().describe('The same with the initial meson at both ends.'),
  finalToFinal: currents.optional().describe('The same with the final meson at both ends.'),
});
export type TransitionSpec = z.output<typeof transition>;

const kinematics = z.strictObject({
  initialTwist: threeNumbers.optional().describe('The twist of the initial quark. Default: as in `quarks`.'),
  finalTwist: threeNumbers.optional().describe('The twist of the final quark. Default: as in `quarks`.'),
  correlators: transition.optional().describe('For imports: the correlators in which a meson moves.'),
});

export const formFactorSpec = z.strictObject({
  type: z
    .literal('form-factor')
    .describe(
      'The vector [form factors](form-factors.md) between two pseudoscalar mesons. It adds its own correlators, or takes imported ones.',
    ),
  source: anyName.optional().describe('A Point, Z2PSWall, Z2SEMWall or GFWall source.'),
  initial: anyName.optional().describe('The quark that the current removes: s for K → π.'),
  final: anyName.optional().describe('The quark that the current creates: l for K → π.'),
  spectator: anyName.optional().describe('The other quark of both mesons.'),
  of: anyName
    .optional()
    .describe('Instead of the source and the quarks: the import whose channels `correlators` names.'),
  correlators: transition.optional().describe('For imports: the correlators of the mesons at rest.'),
  spatialExtent: count.optional().describe('For imports: L, so that a twist θ is the momentum 2π θ / L.'),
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
  interpolate: anyCase(['pole', 'linear'])
    .optional()
    .describe('Get f₊(0) from f₀ at all kinematic points, as f₀(0) / (1 − q²/M²) or a straight line.'),
  ...fitting,
  range: range.describe('The first and last time slice of the plateaus, between source and sink.'),
});
export type FormFactorSpec = z.output<typeof formFactorSpec>;
