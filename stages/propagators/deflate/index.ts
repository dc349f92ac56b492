import { z } from 'zod';
import { quarkMass } from '../../../schemas/physics.js';
import { coarseInverse } from '../../support/data/coarse-inverse.js';
import { gaugeField } from '../../support/data/gauge-field.js';
import { lowModes } from '../../support/data/low-modes.js';
import { defineStage } from '../../support/stage.js';
import { METHOD, systemParams } from '../invert/solver-stage.js';
import { shapeOf } from '../invert/operator.js';
import { readingKernels, writingKernels } from './kernels/basis.js';
import { filterKernels, gradientKernels } from './kernels/filter.js';

/** The search may take the iteration limit of one solve for every so many vectors. */
const VECTORS_PER_SOLVE = 10;

const params = systemParams.omit({ column: true, tolerance: true }).extend({ vectors: z.int().positive() });

/**
 * The low modes of the weighted operator that the solver iterates on, so its version follows the solver's. It notes the
 * `applications` of that operator, the filter's `degree`, how many modes `converged`, and their `lowest` and `highest`.
 */
export const deflate = defineStage({
  name: 'deflate',
  version: METHOD.version,
  params,
  limits: ['maxIterations'],
  inputs: { field: gaugeField },
  output: lowModes,
  kernels(width: number, { action }: z.output<typeof params>) {
    const shape = shapeOf(action, width);
    return [filterKernels(shape), gradientKernels(shape), readingKernels(shape), writingKernels(shape, 0, 0)];
  },
  isCostly: true,
  toSaveMemory: 'fewer solver.deflation.vectors',
  async run({ vectors, maxIterations, ...quark }, { field }, context) {
    const { eigensolve } = await import('./eigensolve.js');
    const mostApplications = maxIterations * Math.ceil(vectors / VECTORS_PER_SOLVE);
    const search = { vectors, mostApplications, progress: (fraction: number) => context.progress(fraction) };
    const machine = await context.machine();
    const { modes, notes } = await machine.run((device) => eigensolve(device, field, quark, search));
    context.note(notes);
    return modes;
  },
});

const sharingParams = params.omit({ vectors: true, maxIterations: true }).extend({ modesMass: quarkMass });

/** Lets a quark use the low modes that were found for `modesMass`. It applies the operator once for each vector. */
export const shareModes = defineStage({
  name: 'deflate.share',
  version: METHOD.version,
  params: sharingParams,
  inputs: { field: gaugeField, modes: lowModes },
  output: coarseInverse,
  kernels(width: number, { action }: z.output<typeof sharingParams>) {
    const shape = shapeOf(action, width);
    return [filterKernels(shape), readingKernels(shape)];
  },
  keepsTables: true,
  isCostly: true,
  async run({ modesMass, ...quark }, { field, modes }, context) {
    const { findCoarseInverse } = await import('./coarse.js');
    const sharing = { modes, modesMass, progress: (fraction: number) => context.progress(fraction) };
    return (await context.machine()).run((device) => findCoarseInverse(device, field, quark, sharing));
  },
});
