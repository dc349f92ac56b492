/** Imported correlators, whose phases follow other programs' conventions. */
import { z } from 'zod';
import type { Binned } from '../data/binned.js';
import { largerPart } from './two-point.js';

/** A null part is the larger one. */
export const importedPart = z.object({ part: z.enum(['real', 'imaginary']).nullable(), factor: z.number() });
export type ImportedPart = z.infer<typeof importedPart>;

/** One part of a single channel, times its factor, as the real part. */
export function asReal(data: Binned, { part, factor }: ImportedPart): Binned {
  const offset = (part ?? largerPart(data, 0, [0, data.T - 1])) === 'real' ? 0 : 1;
  return { ...data, values: data.values.map((_, k) => (k % 2 ? 0 : factor * data.values[k + offset])) };
}
