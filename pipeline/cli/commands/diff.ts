import { defineCommand, printResult } from '../command.js';
import { jsonOption, onlyOption, pluginOption, setOption, storeOptions, sessionOptions } from '../options.js';

export const command = defineCommand({
  command: 'diff <a> [b]',
  describe: 'Compare two runs or studies: how much each result differs, and why',
  builder: (cli) =>
    cli
      .positional('a', { type: 'string', demandOption: true, describe: 'A study file, a digest or an .h5 file' })
      .positional('b', {
        type: 'string',
        describe: "What to compare it with (default: the study's last run with different results)",
      })
      .options({ ...onlyOption, ...jsonOption, ...storeOptions, ...pluginOption, ...setOption })
      .example('$0 diff study.yaml', 'Find out why a result has changed')
      .example('$0 diff ours.yaml theirs.yaml --only mPi', 'One result of two studies')
      .example('$0 diff 90ee2092 published.h5', 'Two artifacts'),
  async handler(options) {
    const { diff } = await import('../../audit/diff/diff.js');
    const { formatDiff } = await import('../../audit/diff/text.js');
    printResult(options, await diff(options.a, options.b, await sessionOptions(options)), formatDiff);
  },
});
