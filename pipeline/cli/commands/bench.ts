import { aligned } from '../../terminal.js';
import { defineCommand, printResult } from '../command.js';
import { countOption, jsonOption, latticeOption, machineOptions, pathOption, valueOption } from '../options.js';

const PARTS = {
  iteration: 'one CG iteration',
  scaling: 'the speed-up with more threads',
  solve: 'a whole solve',
  gauge: 'the heat bath and gauge fixing',
  flow: 'the gradient flow',
  contraction: 'the contractions of B_K, and of all five operators of kaon mixing',
  smearing: 'a smeared sink',
  baryon: 'both baryon channels',
  vertices: 'the vertices for renormalisation',
  fits: 'the slowest fits',
  project: 'a project with variants',
  store: 'a large store',
  remote: 'fetching from a remote store',
};

const numberOption = (name: string, describe: string) =>
  valueOption(name, describe, 'a number', (text) => (text.trim() && Number.isFinite(+text) ? +text : undefined));

export const command = defineCommand({
  command: 'bench [parts..]',
  describe: "Measure this machine's speed, by default on the paper's problem",
  builder: (cli) =>
    cli
      .positional('parts', {
        type: 'string',
        array: true,
        choices: Object.keys(PARTS),
        default: ['iteration'],
        describe: 'What to measure; see below',
      })
      .options({
        ...latticeOption('The extents XxYxZxT (default 16x16x16x32)'),
        field: pathOption('field', 'A gauge file (default: a new Iwasaki configuration at β = 2.6)'),
        ls: countOption('ls', 'The extent of the fifth dimension (default 16)'),
        mass: numberOption('mass', 'The quark mass (default 0.04)'),
        mobius: numberOption('mobius', 'The Möbius c, with b = 1 + c (default 0: Shamir)'),
        yardstick: pathOption('yardstick', 'The C source of a bare hopping sweep, to run side by side'),
        repeats: countOption('repeats', 'How often to repeat each timing; the median is shown (default 5)'),
        threads: countOption('threads', 'Threads (default: every core)'),
        backend: machineOptions.backend,
        ...jsonOption,
      })
      .example('$0 bench', 'The cost of a CG iteration at 16x16x16x32, Ls 16')
      .example('$0 bench solve --field ckpoint_lat.500 --mass 0.01', 'One inversion on your own configuration')
      .epilogue(['Parts:', ...aligned(Object.entries(PARTS))].join('\n')),
  async handler(options) {
    const { bench, formatBench } = await import('../../bench/bench.js');
    const measured = await bench(options.parts as (keyof typeof PARTS)[], options);
    printResult(options, measured, formatBench);
  },
});
