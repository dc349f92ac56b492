import { counted } from '../../units.js';
import { defineCommand, printJson } from '../command.js';
import { jsonOption, storeOption } from '../options.js';

export const command = defineCommand({
  command: 'import <bundle>',
  describe: 'Check a bundle and add it to the store',
  builder: (cli) =>
    cli
      .positional('bundle', { type: 'string', demandOption: true, describe: 'From zedtwo export --format bundle' })
      .options({ ...jsonOption, ...storeOption })
      .example('$0 import pion.tar', 'Into the nearest .zedtwo, or a new one in this folder'),
  async handler(options) {
    const { openStoreHere } = await import('../../upkeep/open.js');
    const { importBundle, sniffBundle } = await import('../../../artifacts/bundle-read.js');
    sniffBundle(options.bundle);
    const store = openStoreHere(options, 'create');
    const done = await importBundle(store, options.bundle);
    if (options.json) return printJson({ store: store.own.root, ...done });
    const what = `${counted(done.records, 'record')} and ${counted(done.artifacts, 'artifact')} (${done.added} new)`;
    console.log(`imported ${what} into ${store.own.root}, as the study ${done.study}`);
  },
});
