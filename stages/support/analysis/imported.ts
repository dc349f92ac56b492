/** Imported correlators, whose phases follow other programs' conventions. */
import { z } from 'zod';
import type { Binned } from '../data/binned.js';
import { largerPart } from './two-point.js';

/** A null part is the larger one. */
export const importedPart = z.object({ part: z.enum(['real', 'imaginary']).nullable(), factor: z.number() });
export type ImportedPart = z.infer<typeof importedPart>;

/** For a fit of several channels: if they are imported under other names, each is an input of its own. */
export const importedChannels = { imported: z.array(importedPart).optional() };

/** One part of a single channel, times its factor, as the real part. */
export function asReal(data: Binned, { part, factor }: ImportedPart): Binned {
  const offset = (part ?? largerPart(data, 0, [0, data.T - 1])) === 'real' ? 0 : 1;
  return { ...data, values: data.values.map((_, k) => (k % 2 ? 0 : factor * data.values[k + offset])) };
}

/** The channels of a fit as one set of data, from its only input or from one imported correlator each. */
export function joinChannels(data: Binned[], imported: ImportedPart[] | undefined): Binned {
  if (!imported) return data[0];
  const parts = imported.map((part, k) => asReal(data[k], part));
  const width = 2 * data[0].T;
  const values = new Float64Array(parts.length * parts[0].values.length);
  for (const row of data[0].trajectories.keys())
    for (const [k, part] of parts.entries())
      values.set(part.values.subarray(row * width, (row + 1) * width), (row * parts.length + k) * width);
  return { ...data[0], channels: parts.map(({ channels }) => channels[0]), values };
}
