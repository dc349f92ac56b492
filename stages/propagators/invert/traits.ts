/** What every stage that runs the solver declares to the runner. */
import type { FermionAction } from '../../../schemas/physics.js';
import type { StageTraits } from '../../support/stage.js';
import { iterationSeconds, batchSizeFor, bestBatchSize, USUAL_SPEED } from './cost.js';
import { linkKernels } from './kernels/links.js';
import { batchKernels } from './kernels/batch.js';
import { iterationKernels, residualKernels } from './kernels/sweeps.js';
import { shapeOf } from './operator.js';

type Params = { action: FermionAction };

export const solverTraits: StageTraits<Params> = {
  kernels(width: number, { action }: Params, batchSize: number) {
    const single = shapeOf(action, width);
    const batch = shapeOf(action, width, batchSizeFor(batchSize));
    const forBatches = batchSize > 1 ? [batchKernels(single, batch)] : [];
    return [linkKernels, residualKernels(single), iterationKernels(batch, 'half'), ...forBatches];
  },
  relativeKernelTime: ({ action }, { lattice, speed, batchSize }) =>
    iterationSeconds(lattice, action, speed, batchSize) / iterationSeconds(lattice, action, USUAL_SPEED.native),
  keepsTables: true,
  isCostly: true,
  concurrency: 'parallel',
  batching: {
    varyingParams: ['column'],
    varyingInputs: ['source'],
    idealSize: ({ action }, width) => bestBatchSize(action.ls, width),
  },
  toSaveMemory: 'a smaller lattice or Ls',
};
