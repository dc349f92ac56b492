import { defineCommand, printResult, printWarnings } from '../command.js';
import {
  engineFor,
  jsonOption,
  machineOptions,
  runSizeOption,
  onlyOption,
  pluginOption,
  setOption,
  solverOptions,
  storeOptions,
  studyArgument,
  sessionOptions,
} from '../options.js';

export const command = defineCommand({
  command: 'plan <study>',
  describe: 'Show what would run, why, and its cost in inversions, time and disk',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({
        ...onlyOption,
        ...jsonOption,
        ...storeOptions,
        ...pluginOption,
        ...setOption,
        ...machineOptions,
        ...runSizeOption,
        ...solverOptions,
      })
      .example('$0 plan study.yaml', 'What an edit will cost')
      .example('$0 plan study.yaml --only mPi', 'The same for one result'),
  async handler(options) {
    const { openSession } = await import('../../run/session.js');
    const { forecast, formatForecast } = await import('../../run/estimate/forecast.js');
    const { engine, hadrons } = await engineFor(options);
    const session = openSession(options.study, 'read', { ...(await sessionOptions(options)), engine });
    const expected = await forecast(session, { ...options, hadrons });
    printWarnings(expected.warnings);
    printResult(options, expected, formatForecast);
  },
});
