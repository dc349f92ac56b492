import { defineCommand, printResult } from '../command.js';
import { jsonOption, kindsFor, storeOptions } from '../options.js';

export const command = defineCommand({
  command: 'list',
  aliases: ['ls'],
  describe: 'Show what a store holds, with sizes and machine time',
  builder: (cli) =>
    cli
      .options({ ...jsonOption, ...storeOptions })
      .example('$0 list', 'The nearest .zedtwo at or above this folder')
      .example('$0 list --store /project/store', "A group's store"),
  async handler(options) {
    const { openStoreHere } = await import('../../upkeep/open.js');
    const { formatListing, listStore } = await import('../../upkeep/listing.js');
    const listing = listStore(openStoreHere(options, 'inspect'), await kindsFor({}));
    printResult(options, listing, formatListing);
  },
});
