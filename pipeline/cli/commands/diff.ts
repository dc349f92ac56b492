import { defineCommand, printJson } from '../command.js';
import { jsonOption, onlyOption, storeOptions } from '../options.js';
import { pluginOption, withKinds } from '../plugin-option.js';

export const command = defineCommand({
  command: 'diff <a> [b]',
  describe: 'Show how far each result has moved, and what moved it',
  builder: (cli) =>
    cli
      .positional('a', { type: 'string', demandOption: true, describe: 'A study file, a digest or an .h5 file' })
      .positional('b', { type: 'string', describe: "The same; without it, the study's last two runs that differ" })
      .options({ ...onlyOption, ...jsonOption, ...storeOptions, ...pluginOption })
      .example('$0 diff study.yaml', 'My number moved; why?')
      .example('$0 diff ours.yaml theirs.yaml --only mPi', 'One result of two studies')
      .example('$0 diff 90ee2092 published.h5', 'Two artifacts'),
  async handler(options) {
    const { diff } = await import('../../audit/diff/diff.js');
    const found = await diff(options.a, options.b, await withKinds(options));
    if (options.json) printJson(found);
    else console.log((await import('../../audit/diff/text.js')).formatDiff(found));
  },
});
