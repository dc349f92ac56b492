/** Bag parameters: a four-quark operator between two kaons, over what it would be if the vacuum lay between its halves. */
import { z } from 'zod';
import type { Binned } from '../data/binned.js';
import type { Resampling } from '../statistics/resampling.js';
import { plateauOrAverage } from './averaged-plateau.js';
import { combineCurves, curveOf, pointsIn, type Curve } from './curves.js';
import { autoFitSettings, timeRange, type Analysis } from './estimator.js';
import { importedChannels } from './imported.js';

/** N₁ to N₅, for VV + AA, VV − AA, SS − PP, SS + PP and TT. */
const NORMALISATIONS = [8 / 3, 4 / 3, -2, 5 / 3, 1];

export const betweenKaonsSettings = autoFitSettings.extend({
  spatialVolume: z.int().positive(),
  /** The slices on which the operator lies between the two kaons. */
  between: timeRange,
  ...importedChannels,
});

export const realCurves = (data: Binned, resampling: Resampling): Curve[] =>
  data.channels.map((_, channel) => curveOf(data, channel, 'real', resampling));

/**
 * From ensemble means: Q(t) of the operator i, and B_i(t) = V₃ Q / (N_i · kaon1 · kaon2). The last two curves are the
 * kaons, with the axial current for i = 1 and the pseudoscalar density otherwise. Before them comes Q, or else the two
 * contractions of Q = 2 (twoTrace − oneTrace).
 */
export function bagCurves(operator: number, curves: Curve[], spatialVolume: number): { Q: Curve; B: Curve } {
  const contractions = curves.slice(0, -2);
  const kaons = curves.slice(-2);
  const Q = contractions.length === 1 ? contractions[0] : combineCurves((two, one) => 2 * (two - one), ...contractions);
  const N = NORMALISATIONS[operator - 1];
  return { Q, B: combineCurves((C, kaon1, kaon2) => (spatialVolume * C) / (N * kaon1 * kaon2), Q, ...kaons) };
}

/** Fits a constant. Excited states come from both kaons. */
export function plateauBetweenKaons(
  curve: Curve,
  settings: z.output<typeof betweenKaonsSettings>,
  resampling: Resampling,
): Analysis {
  const { between } = settings;
  const walls = [[between[0] - 1], [between[1] + 1]];
  const points = pointsIn(curve, between);
  return plateauOrAverage({ points, walls, within: (range) => pointsIn(curve, range) }, settings, resampling);
}
