export { expectedBatchSizes as expectedTogether, type BatchSizeOf as Together } from '../batches.js';
