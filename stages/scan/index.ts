/** The paper's studies of method. */
export { binScan } from './bins.js';
export { costComparison } from './cost.js';
export { hitScan } from './hits.js';
