/** These keep only what a result uses, so that a new channel, hit or trajectory elsewhere leaves its fit cached. */
import { z } from 'zod';
import { measurement } from '../support/data/measurement.js';
import { defineStage } from '../support/stage.js';
import { inBins, meanOverProbes } from '../support/analysis/average.js';
import { binned } from '../support/data/binned.js';
import { part, selectPart } from '../support/analysis/select.js';

/** Selects, averages over origins, times and hits, and sets the size of the bins. */
export const bin = defineStage({
  name: 'bin',
  version: 2,
  params: part.extend({ size: z.int().positive() }),
  inputs: { measurement },
  output: binned,
  run: (params, inputs) => inBins(meanOverProbes(selectPart(inputs.measurement, params)), params.size),
});

/** Selects and averages nothing, for analyses that look at the hits one by one. */
export const select = defineStage({
  name: 'bin.select',
  version: 1,
  params: part,
  inputs: { measurement },
  output: measurement,
  run: (params, inputs) => selectPart(inputs.measurement, params),
});
