import { defineCommand, printResult } from '../command.js';
import { jsonOption, pluginOption, setOption, storeOptions, studyArgument, sessionOptions } from '../options.js';

export const command = defineCommand({
  command: 'why <study> [name]',
  describe: 'Show where a result, a measurement, a digest or an .h5 file came from',
  builder: (cli) =>
    cli
      .positional('study', { ...studyArgument, describe: 'The study file; or a digest, or an .h5 file' })
      .positional('name', {
        type: 'string',
        describe: 'A result or a measurement of the study; A.mPi for one of its study A',
      })
      .options({ ...jsonOption, ...storeOptions, ...pluginOption, ...setOption })
      .example('$0 why study.yaml mPi', 'A summary, down to the gauge files')
      .example('$0 why 90ee2092 --json', 'Every stage behind the file whose digest begins like this')
      .example('$0 why pion.h5', 'For a file that was copied out of the store'),
  async handler(options) {
    const { explain } = await import('../../audit/why.js');
    const { formatExplanation } = await import('../../audit/text.js');
    const explanation = await explain(options.study, options.name, await sessionOptions(options));
    printResult(options, explanation, formatExplanation);
  },
});
