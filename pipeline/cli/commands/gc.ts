import { defineCommand, printJson } from '../command.js';
import { jsonOption, maxSizeOption, storeOption } from '../options.js';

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
      })
      .options({ ...maxSizeOption, ...jsonOption, ...storeOption })
      .example('$0 gc --dry-run', 'See what would go')
      .example('$0 gc --forget old.yaml', 'Free what only that study needed')
      .example('$0 gc --max-size 50G', 'Also delete what studies need, the cheapest to remake first'),
  async handler(options) {
    const { openStoreHere } = await import('../../upkeep/open.js');
    const { collectGarbage, formatCollection } = await import('../../upkeep/gc.js');
    const done = collectGarbage(openStoreHere(options, options.dryRun ? 'inspect' : 'change'), options);
    if (done.kept > (options.maxSize ?? Infinity))
      console.error('warning: over --max-size, by what a run is about to read');
    if (options.json) printJson(done);
    else console.log(formatCollection(done));
  },
});
