import { onDemand } from '../on-demand.js';

export const matrices = onDemand<typeof import('ml-matrix')>('ml-matrix');
