import { availableParallelism } from 'node:os';

// `npm test` runs the *.test.js files. The *.check.js files need more (../shared, system packages or
// minutes), and .ci/run adds them by setting SUITE=check.
export default {
  files: [`test/**/*.${process.env.SUITE ?? 'test'}.js`],
  workerThreads: false,
  // Many of the checks wait for Slurm or for one command after another.
  ...(process.env.SUITE === 'check' && { concurrency: availableParallelism() + 1 }),
  timeout: '10m',
};
