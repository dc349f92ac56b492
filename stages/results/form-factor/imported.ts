/** Imported correlators, laid out like measured ones. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { THREE_POINT_CHANNELS } from '../../../schemas/measurements/three-point.js';
import { asReal, importedPart } from '../../support/analysis/imported.js';
import type { Binned } from '../../support/data/binned.js';
import type { Resampling, Sampled } from '../../support/statistics/resampling.js';

/** The inputs that make one correlator: a two-point function, or the currents along x, y, z and t, where given. */
export const importedLayout = z.array(importedPart.extend({ input: z.int() }).nullable());

/** A current's slices that are missing, or are zero in every bin, are NaN up to the two-point functions' T. */
export function laidOut(layouts: z.infer<typeof importedLayout>[], inputs: Binned[]): Binned[] {
  const [{ T }] = inputs;
  return layouts.map((layout) => {
    const parts = layout.map((one) => one && asReal(inputs[one.input], one));
    const last = parts[parts.length - 1] as Binned;
    if (parts.length === 1) return last;
    const bins = last.values.length / (2 * last.T);
    const values = new Float64Array(2 * bins * parts.length * T).fill(NaN);
    for (const [mu, part] of parts.entries())
      for (let t = 0; part && t < part.T; t++) {
        const slice = Array.from({ length: bins }, (_, bin) => part.values[2 * (bin * part.T + t)]);
        // Spatial currents are imaginary.
        if (slice.some(Boolean))
          slice.forEach((x, bin) => (values[2 * ((bin * parts.length + mu) * T + t) + (part === last ? 0 : 1)] = x));
      }
    return { ...last, channels: [...THREE_POINT_CHANNELS], T, values };
  });
}

/** V_j / V_t has the sign of (p_i + p_f)_j, as long as f₋ is smaller than f₊. Another convention would give wrong numbers. */
export function requireSign(ratio: Sampled, momentum: number, axis: number, resampling: Resampling): void {
  if (ratio[0] * Math.sign(momentum) < -3 * resampling.standardError(ratio))
    throw new Failure(
      `the currents along ${'xyz'[axis]} have the wrong sign for these momenta: C^j / C^t should tend to ` +
        '−i (p_i + p_f)_j / (E_i + E_f); give them factor: -1, or mend the twist',
    );
}
