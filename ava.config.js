// `npm test` runs the *.test.js files. The *.check.js files need more (../shared, system packages or
// minutes), and .ci/run adds them by setting SUITE=check.
export default {
  files: [`test/**/*.${process.env.SUITE ?? 'test'}.js`],
  workerThreads: false,
  timeout: '10m',
};
