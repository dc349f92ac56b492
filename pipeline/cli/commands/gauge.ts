import { extents } from '../../../schemas/spelling.js';
import { defineCommand, printJson, type Command } from '../command.js';
import { jsonOption, valueOption } from '../options.js';

const gaugeFile = {
  type: 'string',
  demandOption: true,
  describe: 'A gauge file of any format, plain or gzipped',
} as const;

const latticeOption = {
  lattice: valueOption(
    'lattice',
    'The extents XxYxZxT, for a file that does not state its own',
    'four extents such as 16x16x16x32',
    (text) => extents.safeParse(text.replaceAll('.', 'x')).data,
  ),
};

const info = defineCommand({
  command: 'info <file>',
  describe: 'Verify a gauge file, and show its format, lattice, plaquette and checksums',
  builder: (cli) =>
    cli
      .positional('file', gaugeFile)
      .options({ ...latticeOption, ...jsonOption })
      .example('$0 gauge info ckpoint_lat.500', 'Check a configuration')
      .example('$0 gauge info bare.lime --lattice 4x4x4x8', 'Give the extents of a file that lacks them'),
  async handler({ file, lattice, json }) {
    const { describeGauge, openGauge } = await import('../../files/gauge-info.js');
    const { info } = openGauge(file, lattice);
    if (json) printJson(info);
    else console.log(describeGauge(info));
  },
});

export const command: Command = (cli) =>
  cli.command('gauge', 'Inspect and convert gauge files', (group) =>
    info(group)
      .demandCommand(1, 'name a gauge command: info or convert')
      .example('$0 gauge info ckpoint_lat.500', 'Check a configuration'),
  );
