import { z } from 'zod';
import { correctionOf, exactSolvesAdvice } from '../support/analysis/correction.js';
import { correlators } from '../support/data/correlators.js';
import { measurement } from '../support/data/measurement.js';
import { defineStage, many } from '../support/stage.js';
import { collect, gather } from './collect.js';

/**
 * All-mode averaging (Blum, Izubuchi and Shintani, arXiv:1208.4349). A probe is one source position and hit. Every probe
 * has an approximate correlator Õ, and a few drawn at random also have the exact O. Let Δ be the mean of O − Õ over those.
 * The output has O for a drawn probe, and Õ + Δ for every other. Its mean over probes is the mean of Õ, plus Δ.
 *
 * So any selection of probes keeps the whole correction, whether or not it includes a drawn probe. That is unbiased, since
 * all positions and hits have the same expectation. If only the drawn probes carried Δ, a selection would be far noisier.
 */
export const averageModes = defineStage({
  name: 'collect.averaged',
  version: 1,
  params: collect.params.extend({
    /** For each trajectory, the indices of the probes whose exact correlators are in the input `exact`. */
    drawn: z.array(z.array(z.int().nonnegative()).min(1)),
    /** For advice only: the positions × hits of the source (`shots`), how many are exact, and the relative cost of the rest. */
    effort: z.object({ shots: z.int(), exact: z.int(), ratio: z.number() }),
  }),
  inputs: { parts: many(correlators), exact: many(correlators) },
  output: measurement,
  run({ drawn, effort, ...rows }, { parts, exact }, context) {
    const data = gather(rows, parts);
    const width = parts[0].values.length;
    const count = rows.probes.length;
    const averaging = { exact: new Int32Array(parts.length), corrections: new Float64Array(drawn.length * width) };
    let next = 0;
    for (const [row, places] of drawn.entries()) {
      const valuesOf = (probe: number) => data.values.subarray((row * count + probe) * width).subarray(0, width);
      const delta = averaging.corrections.subarray(row * width, (row + 1) * width);
      for (const probe of places) {
        const values = valuesOf(probe);
        const { values: O } = exact[next++];
        for (let k = 0; k < width; k++) delta[k] += (O[k] - values[k]) / places.length;
        values.set(O);
        averaging.exact[row * count + probe] = 1;
      }
      for (let probe = 0; probe < count; probe++) {
        if (averaging.exact[row * count + probe]) continue;
        const values = valuesOf(probe);
        for (let k = 0; k < width; k++) values[k] += delta[k];
      }
    }
    const advice = exactSolvesAdvice(correctionOf(data, averaging), drawn.length, effort);
    if (advice) context.warn(advice);
    return { ...data, averaging };
  },
});
