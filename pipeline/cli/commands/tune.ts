import { interruptibly } from '../../interrupt.js';
import { defineCommand, printResult, printWarnings } from '../command.js';
import {
  jsonOption,
  machineOptions,
  onlyOption,
  pluginOption,
  setOption,
  storeOptions,
  studyArgument,
  sessionOptions,
} from '../options.js';

export const command = defineCommand({
  command: 'tune <study>',
  describe: 'Try all-mode averaging and deflation on a few solves, and print the fastest settings',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({
        only: { ...onlyOption.only, describe: 'Tune for these measurements (default: one with the lightest quark)' },
      })
      .options({ ...jsonOption, ...storeOptions, ...pluginOption, ...setOption, ...machineOptions })
      .example('$0 tune study.yaml', 'Settings for every source')
      .example('$0 tune study.yaml --only kaon', 'For the source of one measurement'),
  async handler(options) {
    const { tune } = await import('../../tune/tune.js');
    const { formatTuning } = await import('../../tune/text.js');
    const settings = await sessionOptions(options);
    const tuning = await interruptibly((signal) => tune(options.study, { ...settings, signal }));
    if (!tuning) return;
    printWarnings(tuning.warnings);
    printResult(options, tuning, formatTuning);
  },
});
