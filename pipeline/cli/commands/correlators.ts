import { defineCommand, printResult, type Command } from '../command.js';
import { jsonOption } from '../options.js';

const info = defineCommand({
  command: 'info <file>',
  describe: 'Show the format, channels, samples and symmetry of a file, and a measurements entry that reads it',
  builder: (cli) =>
    cli
      .positional('file', {
        type: 'string',
        demandOption: true,
        describe: 'Correlators in any format, plain or gzipped; or a pattern with {trajectory}, {source} or {replica}',
      })
      .options(jsonOption)
      .example(
        '$0 correlators info onlinemeas.000100',
        'See what a file holds, and how to import all such files in its folder',
      )
      .example("$0 correlators info 'pion.{trajectory}.t{source}.dat'", 'Try a pattern'),
  async handler({ file, json }) {
    const { correlatorsInfo, describeCorrelators } = await import('../../kinds/measurements/import/info.js');
    const found = correlatorsInfo(file);
    for (const warning of found.warnings) console.error(`warning: ${file}: ${warning}`);
    printResult({ json }, found, describeCorrelators);
  },
});

export const command: Command = (cli) =>
  cli.command('correlators', "Inspect other programs' correlators", (group) =>
    info(group)
      .demandCommand(1, 'name a correlators command: info')
      .example('$0 correlators info pion.dat', 'See what a file holds, and how to import it'),
  );
