import { z } from 'zod';
import type { ArtifactType } from '../stage.js';

/** The work that a solve took: its iterations times Ls. */
export const work: ArtifactType<number> = {
  kind: 'work',
  encode: (amount) => ({ attributes: { amount, description: 'the iterations of one solve, times Ls' }, datasets: {} }),
  decode: ({ attributes }) => z.number().parse(attributes.amount),
};
