import { gaugeField, type GaugeField } from '../../support/data/gauge-field.js';
import type { Machine } from '../../support/kernels/machine.js';
import { threadsOnOneSlice } from '../../support/kernels/slice-threads.js';
import { transformField } from '../../support/lattice/gauge-transform.js';
import { defineStage } from '../../support/stage.js';
import { goalParams, type Goal } from '../fixing.js';
import { landauTheta } from '../theta.js';
import { findTransformation, landauFailure } from './conjugate-gradient.js';
import { landauKernels } from './kernels.js';

/** The field in Landau gauge, with its θ and the iterations that it took. */
export async function fixLandauGauge(
  machine: Machine,
  field: GaugeField,
  goal: Goal,
  progress: (fraction: number) => void = () => {},
): Promise<{ field: GaugeField; theta: number; iterations: number }> {
  const { g, iterations } = await machine.run((device) => findTransformation(device, field, goal, progress));
  const fixed = transformField(field, g);
  const theta = landauTheta(fixed);
  if (!(theta < goal.tolerance)) throw landauFailure(theta, iterations, goal.tolerance);
  return { field: fixed, theta, iterations };
}

/** Fixes a field to Landau gauge, to θ below the tolerance. Notes `theta` and `iterations`. */
export const landauGaugeFix = defineStage({
  name: 'gaugeFix.landau',
  version: 1,
  params: goalParams,
  limits: ['maxIterations'],
  inputs: { field: gaugeField },
  output: gaugeField,
  kernels: (width) => [landauKernels(width)],
  mostThreads: threadsOnOneSlice(64),
  isCostly: true,
  async run(goal, inputs, context) {
    const progress = (done: number) => context.progress(done);
    const { field, ...notes } = await fixLandauGauge(await context.machine(), inputs.field, goal, progress);
    context.note(notes);
    return field;
  },
});
