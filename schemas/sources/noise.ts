import { z } from 'zod';
import { sourceSmearing } from '../smearing.js';
import { anyInteger, parsedNumber } from '../values.js';
import { approximate } from './approximate.js';
import { wallTimes, type SourceTraits } from './keys.js';

const MAX_HITS = 100_000;

export const NOISY_TYPES = ['Z2PSWall', 'Z2SEMWall', 'Z2PSGFWall', 'Z2SEMGFWall'] as const;

export const NOISE_TRAITS: Record<(typeof NOISY_TYPES)[number], SourceTraits> = {
  Z2PSWall: { columns: 1, wall: true, gauge: 'none', noisy: true },
  Z2SEMWall: { columns: 4, wall: true, gauge: 'none', noisy: true },
  Z2PSGFWall: { columns: 1, wall: true, gauge: 'Coulomb', noisy: true },
  Z2SEMGFWall: { columns: 4, wall: true, gauge: 'Coulomb', noisy: true },
};

export const noiseSpec = z.strictObject({
  type: z
    .enum(NOISY_TYPES)
    .describe('Z(2) noise: one inversion (`PS`) or four (`SEM`). `GF` types are uniform, in Coulomb gauge.'),
  times: wallTimes,
  hits: parsedNumber(z.int().min(1).max(MAX_HITS))
    .default(1)
    .describe('Independent noise vectors on each wall, numbered from 0.'),
  seed: anyInteger.default(1).describe('The seed of the noise.'),
  smearing: sourceSmearing,
  approximate,
});
