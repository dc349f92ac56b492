import { z } from 'zod';
import type { Binned } from '../support/data/binned.js';
import type { Resampling } from '../support/statistics/resampling.js';
import { plateauOrAverage } from '../support/analysis/averaged-plateau.js';
import { asReal, importedPart, type ImportedPart } from '../support/analysis/imported.js';
import { combineCurves, curveOf, pointsIn } from '../support/analysis/curves.js';
import { defineEstimator, autoFitSettings, timeRange } from '../support/analysis/estimator.js';
import { fitStage } from '../support/analysis/fit-stage.js';

/** B_K(t) = V₃ · 2 (twoTrace − oneTrace) / ((8/3) · axial1 · axial2), of ensemble means. */
export const bkRatio = (data: Binned, spatialVolume: number, resampling: Resampling) =>
  combineCurves(
    (twoTrace, oneTrace, axial1, axial2) => (spatialVolume * 2 * (twoTrace - oneTrace)) / ((8 / 3) * axial1 * axial2),
    ...data.channels.map((_, channel) => curveOf(data, channel, 'real', resampling)),
  );

/** The same of imported correlators, each in an input of its own. Three stand for 2 (twoTrace − oneTrace) and the axial ones. */
function importedRatio(data: Binned[], imported: ImportedPart[], spatialVolume: number, resampling: Resampling) {
  const curves = data.map((one, k) => curveOf(asReal(one, imported[k]), 0, 'real', resampling));
  const fourQuark =
    curves.length === 3 ? curves[0] : combineCurves((two, one) => 2 * (two - one), curves[0], curves[1]);
  return combineCurves(
    (C, axial1, axial2) => (spatialVolume * C) / ((8 / 3) * axial1 * axial2),
    fourQuark,
    ...curves.slice(-2),
  );
}

/** The ratio, fitted to a constant. */
export const bk = defineEstimator({
  type: 'bk',
  params: autoFitSettings.extend({
    spatialVolume: z.int().positive(),
    /** The slices on which the operator lies between the two kaons. */
    between: timeRange,
    imported: z.array(importedPart).optional(),
  }),
  analyse: (params, data, resampling) => {
    const { spatialVolume, between, imported } = params;
    const ratio = imported
      ? importedRatio(data, imported, spatialVolume, resampling)
      : bkRatio(data[0], spatialVolume, resampling);
    const walls = [[between[0] - 1], [between[1] + 1]];
    return plateauOrAverage(
      { points: pointsIn(ratio, between), walls, within: (range) => pointsIn(ratio, range) },
      params,
      resampling,
    );
  },
});

export const fitBk = fitStage(bk, 4);
