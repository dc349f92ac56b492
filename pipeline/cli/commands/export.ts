import { FORMATS, type FormatName } from '../../export/formats.js';
import { defineCommand } from '../command.js';
import {
  fromOption,
  jsonOption,
  lastGiven,
  onlyOption,
  pluginOption,
  setOption,
  storeOptions,
  studyArgument,
  textOption,
  sessionOptions,
} from '../options.js';

const FORMAT_LIST = Object.entries(FORMATS).map(([name, { describe }]) => `  ${name.padEnd(10)}${describe}`);

export const command = defineCommand({
  command: 'export <study>',
  describe: 'Write out what a study has computed',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({
        format: {
          choices: Object.keys(FORMATS) as FormatName[],
          default: 'json' as FormatName,
          coerce: lastGiven<FormatName>,
          describe: 'See below',
        },
        out: textOption('The file or folder to write'),
        fields: {
          choices: ['original', 'shifted', 'fixed', 'landau'] as const,
          coerce: lastGiven<'original' | 'shifted' | 'fixed' | 'landau'>,
          describe:
            'Which gauge configurations to write: as loaded or generated (original), after the shift (shifted, the default), or also in Coulomb (fixed) or Landau gauge',
        },
        license: textOption('For an RO-Crate: the address or name of its licence'),
        ...fromOption(
          'For a bundle or an RO-Crate: all stored files (default for a bundle), or only correlators and results',
        ),
      })
      .options({ ...onlyOption, ...jsonOption, ...storeOptions, ...pluginOption, ...setOption })
      .example('$0 export study.yaml --format json > pion.json', 'Correlators and results')
      .example('$0 export study.yaml --format bundle --from correlators --out pion.tar', 'For a colleague to refit')
      .epilogue(['Formats:', ...FORMAT_LIST].join('\n')),
  async handler(options) {
    const { openSession } = await import('../../run/session.js');
    const { deliver } = await import('../../export/deliver.js');
    const exporter = await FORMATS[options.format].load();
    await deliver(exporter, openSession(options.study, 'read', await sessionOptions(options)), options);
  },
});
