import { z } from 'zod';
import { anyCase, anyName, listOf, range, refuseRepeats, threeNumbers } from '../spelling.js';
import { count, fitting } from './keys.js';

const kinematics = z.strictObject({
  initialTwist: threeNumbers.optional().describe('The twist of the initial quark. Default: its own.'),
  finalTwist: threeNumbers.optional().describe('The twist of the final quark. Default: its own.'),
});

export const formFactorSpec = z.strictObject({
  type: z
    .literal('form-factor')
    .describe('The vector form factors between two pseudoscalar mesons. It adds its own correlators.'),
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
  interpolate: anyCase(['pole', 'linear'])
    .optional()
    .describe('Get f₊(0) from f₀ at all kinematic points, as f₀(0) / (1 − q²/M²) or a straight line.'),
  ...fitting,
  range: range.describe('The first and last time slice of the plateaus, between source and sink.'),
});
export type FormFactorSpec = z.output<typeof formFactorSpec>;
