/** The parts of a study that say what to solve for and what to contract. */
import { z } from 'zod';
import { mesonChannel } from './channels.js';
import { quarkMass } from './physics.js';
import { NOISY_TYPES } from './source-types.js';
import {
  anyCase,
  anyInteger,
  byType,
  listOf,
  selection,
  siteList,
  spelledNumber,
  threeIntegers,
  threeNumbers,
} from './spelling.js';

const MAX_HITS = 100_000;

export const quarkSpec = z.strictObject({
  mass: spelledNumber(quarkMass).describe('The bare mass, in lattice units.'),
  twist: threeNumbers.default([0, 0, 0]).describe('Twist angles θ: the quark gains momentum 2π θ / L in x, y and z.'),
});
export type QuarkSpec = z.output<typeof quarkSpec>;

const times = selection.prefault([0]).describe('The time slices of the walls: a list or `{ from, to, step }`.');

export const sourceSpec = byType([
  z.strictObject({
    type: z.literal('Point').describe('Twelve inversions from one site.'),
    origins: siteList.prefault([[0, 0, 0, 0]]).describe('The sites, each [x, y, z, t].'),
  }),
  z.strictObject({
    type: z
      .enum(NOISY_TYPES)
      .describe('Z(2) noise: one inversion (`PS`) or four (`SEM`). `GF` types are uniform, in Coulomb gauge.'),
    times,
    hits: spelledNumber(z.int().min(1).max(MAX_HITS))
      .default(1)
      .describe('Independent noise vectors on each wall, numbered from 0.'),
    seed: anyInteger.default(1).describe('Chooses the noise.'),
  }),
  z.strictObject({
    type: z.literal('GFWall').describe('Twelve inversions from a uniform wall in Coulomb gauge.'),
    times,
    hits: spelledNumber(z.literal(1, 'a GFWall has no noise, so it has one hit; Z2SEMGFWall has several'))
      .default(1)
      .describe('There is no noise, so there is one hit.'),
    seed: anyInteger.optional().describe('Has no effect: there is no noise.'),
  }),
]);
export type SourceSpec = z.output<typeof sourceSpec>;

const source = z.string().describe('The name of a source.');
const quarkPair = z.tuple([z.string(), z.string()], 'expected the names of two quarks, such as [s, l]');
const momentum = threeIntegers.default([0, 0, 0]);

export const mesonSpec = z.strictObject({
  type: z.literal('meson').describe('Meson two-point functions.'),
  source,
  quarks: quarkPair.describe('The names of the quark and the antiquark.'),
  channels: listOf(mesonChannel)
    .transform((channels) => [...new Set(channels)])
    .prefault(['pseudoscalar'])
    .describe('`pseudoscalar`, `vector`, `midpoint`, or `Sink/Source` such as `GammaTGamma5/Gamma5`.'),
  momentum: momentum.describe('The momentum at the sink, in units of 2π / L. Only for `Point`: give walls a twist.'),
});

export const bkSpec = z.strictObject({
  type: z.literal('bk').describe('The contractions of B_K: `twoTrace`, `oneTrace`, `axial1` and `axial2`.'),
  source: source.describe('The name of a wall source.'),
  quarks: quarkPair.describe('The names of the strange and the down quark.'),
  method: anyCase(['single-wall', 'two-wall'])
    .default('single-wall')
    .describe('Both kaons from each wall, or one from each of exactly two walls.'),
  hitPairs: anyCase(['same', 'distinct'])
    .optional()
    .describe('Whether the two kaons share a hit. `distinct` is unbiased, and the default from two hits on.'),
});

export const threePointSpec = z.strictObject({
  type: z.literal('three-point').describe('The vector current between two pseudoscalars: `GammaX` to `GammaT`.'),
  source,
  initial: z.string().describe('The name of the quark from the source to the current.'),
  final: z.string().describe('The name of the quark from the current to the sink.'),
  spectator: z.string().describe('The name of the quark from the source to the sink.'),
  separation: spelledNumber(z.int().positive()).describe('Time slices from the source to the sink: below T.'),
  momentum: momentum.describe('The momentum of the final meson, in units of 2π / L.'),
});

export type MesonSpec = z.output<typeof mesonSpec>;
export type BkSpec = z.output<typeof bkSpec>;
export type ThreePointSpec = z.output<typeof threePointSpec>;
