import { Refusal } from '../../../schemas/errors.js';
import { defineCommand, printJson, printResult, type Command } from '../command.js';
import { choiceOption, jsonOption, switchOption, latticeOption } from '../options.js';

const gaugeFile = {
  type: 'string',
  demandOption: true,
  describe: 'A gauge file of any format, plain or gzipped',
} as const;

const ownLattice = latticeOption('The extents XxYxZxT, for a file that does not state its own');

const info = defineCommand({
  command: 'info <file>',
  describe: 'Verify a gauge file, and show its format, lattice, plaquette and checksums',
  builder: (cli) =>
    cli
      .positional('file', gaugeFile)
      .options({ ...ownLattice, ...jsonOption })
      .example('$0 gauge info ckpoint_lat.500', 'Check a configuration')
      .example('$0 gauge info bare.lime --lattice 4x4x4x8', 'Give the extents of a file that lacks them'),
  async handler({ file, lattice, json }) {
    const { describeGauge, openGauge } = await import('../../files/gauge-info.js');
    const { info } = openGauge(file, lattice);
    printResult({ json }, info, describeGauge);
  },
});

const convert = defineCommand({
  command: 'convert <in> <out>',
  describe: 'Verify a gauge file, and write it as NERSC or ILDG',
  builder: (cli) =>
    cli
      .positional('in', gaugeFile)
      .positional('out', { type: 'string', demandOption: true, describe: 'The file to write' })
      .options({
        format: choiceOption('format', 'The format to write', ['nersc', 'ildg']),
        precision: choiceOption('precision', 'Bits in each number (default 64)', ['32', '64']),
        rows: choiceOption('rows', 'Rows of each link, for NERSC (default 3)', ['2', '3']),
        force: switchOption('force', 'Replace the file if it exists'),
        ...ownLattice,
        ...jsonOption,
      })
      .example('$0 gauge convert conf.1200 ckpoint_lat.1200 --format nersc', 'Make a file that Grid loads'),
  async handler({ in: input, out, format, lattice, force, json, ...given }) {
    if (!format) throw new Refusal('say what to write, with --format nersc or --format ildg');
    const { convertGauge } = await import('../../files/gauge-convert.js');
    const { ProtectedFiles } = await import('../../upkeep/protected-files.js');
    ProtectedFiles.near(out).add([input], 'the file that is being converted').refuseAny([out], 'choose another name');
    const precision = given.precision === '32' ? 32 : 64;
    const from = convertGauge(input, out, { format, lattice, force, precision, rows: given.rows === '2' ? 2 : 3 });
    if (json) printJson({ path: out, format, lattice: from.lattice, precision, plaquette: from.plaquette });
    else console.log(`${out}: ${format}, ${from.lattice.join('x')}, plaquette ${from.plaquette.toFixed(10)}`);
  },
});

export const command: Command = (cli) =>
  cli.command('gauge', 'Inspect and convert gauge files', (group) =>
    convert(info(group))
      .demandCommand(1, 'name a gauge command: info or convert')
      .example('$0 gauge info ckpoint_lat.500', 'Check a configuration'),
  );
