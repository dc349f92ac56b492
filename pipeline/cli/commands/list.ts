import { defineCommand, printResult } from '../command.js';
import { jsonOption, kindsFor, storeOptions, storesFor } from '../options.js';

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
    const store = openStoreHere({ ...options, alsoRead: await storesFor(options) }, 'inspect');
    const listing = listStore(store, await kindsFor({}));
    printResult(options, listing, formatListing);
  },
});
