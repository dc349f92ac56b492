import { defineCommand, printResult } from '../command.js';
import { jsonOption, onlyOption, pluginOption, setOption, storeOptions, sessionOptions } from '../options.js';

export const command = defineCommand({
  command: 'diff <a> [b]',
  describe: 'Show how far each result has moved, and what moved it',
  builder: (cli) =>
    cli
      .positional('a', { type: 'string', demandOption: true, describe: 'A study file, a digest or an .h5 file' })
      .positional('b', {
        type: 'string',
        describe: "A second one; if left out, the study's last two runs that differ are compared",
      })
      .options({ ...onlyOption, ...jsonOption, ...storeOptions, ...pluginOption, ...setOption })
      .example('$0 diff study.yaml', 'My number moved; why?')
      .example('$0 diff ours.yaml theirs.yaml --only mPi', 'One result of two studies')
      .example('$0 diff 90ee2092 published.h5', 'Two artifacts'),
  async handler(options) {
    const { diff } = await import('../../audit/diff/diff.js');
    const { formatDiff } = await import('../../audit/diff/text.js');
    printResult(options, await diff(options.a, options.b, await sessionOptions(options)), formatDiff);
  },
});
