import { defineCommand, printResult } from '../command.js';
import { countOption, jsonOption, latticeOption, machineOptions, pathOption, valueOption } from '../options.js';

const PARTS = [
  'iteration',
  'scaling',
  'solve',
  'gauge',
  'flow',
  'contraction',
  'smearing',
  'baryon',
  'vertices',
  'fits',
  'project',
  'store',
  'remote',
] as const;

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
        choices: PARTS,
        default: ['iteration'],
        describe:
          'A CG iteration; its speed-up on more and more threads; a whole solve; heat bath and gauge fixing; the gradient flow; the contractions of B_K and of all five operators of kaon mixing; a smeared sink; both baryon channels; the vertices of renormalisation; the costliest fits; a project with variants; the store at scale; fetching from a remote store',
      })
      .options({
        ...latticeOption('The extents XxYxZxT (default 16x16x16x32)'),
        field: pathOption('field', 'A gauge file (default: an Iwasaki field at β = 2.6, thermalised first)'),
        ls: countOption('ls', 'The extent of the fifth dimension (default 16)'),
        mass: numberOption('mass', 'The quark mass (default 0.04)'),
        mobius: numberOption('mobius', 'The Möbius c, with b = 1 + c (default 0: Shamir)'),
        yardstick: pathOption('yardstick', 'The C source of a bare hopping sweep, to run side by side'),
        repeats: countOption('repeats', 'Timings to take the median of (default 5)'),
        threads: countOption('threads', 'Threads (default: every core)'),
        backend: machineOptions.backend,
        ...jsonOption,
      })
      .example('$0 bench', 'The cost of a CG iteration at 16x16x16x32, Ls 16')
      .example('$0 bench solve --field ckpoint_lat.500 --mass 0.01', 'One inversion on a field of yours'),
  async handler(options) {
    const { bench, formatBench } = await import('../../bench/bench.js');
    const measured = await bench(options.parts as (typeof PARTS)[number][], options);
    printResult(options, measured, formatBench);
  },
});
