import { parseDuration } from '../../units.js';
import { askAtTerminal } from '../ask.js';
import { defineCommand, printJson } from '../command.js';
import { jsonOption, maxSizeOption, storeOption, valueOption } from '../options.js';
import { pluginOption, withKinds } from '../plugin-option.js';

export const command = defineCommand({
  command: 'gc',
  describe: 'Free what no registered study needs',
  builder: (cli) =>
    cli
      .options({
        'dry-run': { type: 'boolean', default: false, describe: 'List what would go, and change nothing' },
        forget: {
          type: 'string',
          array: true,
          requiresArg: true,
          describe: 'Studies to forget first: paths, or names from zedtwo list',
        },
        'older-than': valueOption(
          'older-than',
          "For how long what a study's earlier versions needed is kept (default 30d)",
          'a time such as 30d, 12h, 45min, 6months or 0',
          parseDuration,
        ),
        yes: { type: 'boolean', alias: 'y', describe: 'Do not ask before --max-size deletes what a study needs' },
      })
      .options({ ...maxSizeOption, ...jsonOption, ...storeOption, ...pluginOption })
      .example('$0 gc --dry-run', 'See what would go')
      .example('$0 gc --forget old.yaml', 'Free what only that study needed')
      .example('$0 gc --older-than 0', 'Also free what only earlier versions of the studies needed')
      .example('$0 gc --max-size 50G', 'Also delete what studies need, the cheapest to remake first'),
  async handler(options) {
    const { openStoreHere } = await import('../../upkeep/open.js');
    const { collectGarbage, formatCollection } = await import('../../upkeep/gc.js');
    const store = openStoreHere(options, options.dryRun ? 'inspect' : 'change');
    const done = await collectGarbage(store, {
      ...(await withKinds(options)),
      confirm: options.yes ? undefined : askAtTerminal(),
    });
    if (done.kept > (options.maxSize ?? Infinity))
      console.error('warning: over --max-size, by what a run is about to read');
    if (options.json) printJson(done);
    else console.log(formatCollection(done));
  },
});
