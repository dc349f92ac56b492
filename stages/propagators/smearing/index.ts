import { z } from 'zod';
import { smearing } from '../../../schemas/smearing.js';
import { gaugeField } from '../../support/data/gauge-field.js';
import { SPINOR } from '../../support/data/propagator.js';
import { sourceField, sourceSlice } from '../../support/data/source-field.js';
import { sliceVolume } from '../../support/lattice/geometry.js';
import { defineStage } from '../../support/stage.js';
import { smearingKernels } from './kernel.js';
import { openSmearing, smearingThreads } from './smear.js';

/** A source, smeared for the quarks of one twist. Its digest is in the recipes of stored solves, so its bits must not change. */
export const smearedSource = defineStage({
  name: 'source.smeared',
  version: 1,
  params: z.object({ smearing, twist: z.array(z.number()) }),
  inputs: { field: gaugeField, source: sourceField },
  output: sourceField,
  kernels: (width) => [smearingKernels(width)],
  mostThreads: smearingThreads,
  async run({ smearing, twist }, { field, source }, context) {
    const length = sliceVolume(field.lattice) * SPINOR;
    const spinors = new Float64Array(source.columns * length);
    const columns = Array.from({ length: source.columns }, (_, column) => sourceSlice(source, column));
    const into = columns.map((_, column) => spinors.subarray(column * length, (column + 1) * length));
    const machine = await context.machine();
    await machine.run(async (device) =>
      (await openSmearing(device, field, twist, smearing))(source.origin[3], columns, into),
    );
    return { ...source, support: 'slice' as const, spinors };
  },
});
