import { Failure } from '../../../schemas/errors.js';
import { gaugeField, type GaugeField } from '../../support/data/gauge-field.js';
import type { Machine } from '../../support/kernels/machine.js';
import { formatLattice } from '../../support/lattice/geometry.js';
import { threadsOnOneSlice } from '../../support/kernels/slice-threads.js';
import { defineStage } from '../../support/stage.js';
import { fixingKernels } from './kernels.js';
import { coulombFailure, findTransformation } from './relaxation.js';
import { goalParams, type Goal } from '../fixing.js';
import { coulombTheta } from '../theta.js';
import { transformField } from '../../support/lattice/gauge-transform.js';

/** The field in Coulomb gauge, with the largest θ and the most sweeps of any time slice. */
export async function fixCoulombGauge(
  machine: Machine,
  field: GaugeField,
  goal: Goal,
  progress: (fraction: number) => void = () => {},
): Promise<{ field: GaugeField; theta: number; sweeps: number }> {
  if (field.lattice.slice(0, 3).some((extent) => extent % 2))
    throw new Failure(`gauge fixing needs even spatial extents, and the lattice is ${formatLattice(field.lattice)}`);
  const { g, sweeps } = await machine.run((device) => findTransformation(device, field, goal, progress));
  const fixed = transformField(field, g);
  const thetas = coulombTheta(fixed);
  const t = thetas.findIndex((theta) => !(theta < goal.tolerance));
  if (t >= 0) throw coulombFailure(t, thetas[t], sweeps[t], goal.tolerance);
  return { field: fixed, theta: Math.max(...thetas), sweeps: Math.max(...sweeps) };
}

/** Fixes a field to Coulomb gauge, to θ below the tolerance on every time slice. Notes `theta` and `sweeps`. */
export const gaugeFix = defineStage({
  name: 'gaugeFix',
  version: 1,
  params: goalParams,
  limits: ['maxIterations'],
  inputs: { field: gaugeField },
  output: gaugeField,
  kernels: (width) => [fixingKernels(width)],
  mostThreads: threadsOnOneSlice(128),
  isCostly: true,
  async run(goal, inputs, context) {
    const machine = await context.machine();
    const { field, theta, sweeps } = await fixCoulombGauge(machine, inputs.field, goal, (done) =>
      context.progress(done),
    );
    context.note({ theta, sweeps });
    return field;
  },
});
