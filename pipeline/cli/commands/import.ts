import { lstatSync, mkdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../../../schemas/errors.js';
import { printable } from '../../terminal.js';
import { counted } from '../../units.js';
import { defineCommand, printJson, printWarnings } from '../command.js';
import { jsonOption, storeOption, textOption } from '../options.js';

/** Makes the folder's own store, and gives a function that removes all that this has made. */
function makeStoreIn(folder: string): () => void {
  if (statSync(folder, { throwIfNoEntry: false })?.isDirectory() === false)
    throw new Refusal(`${folder}: this is a file, but --unpack needs a folder`);
  const root = join(folder, '.zedtwo');
  if (lstatSync(root, { throwIfNoEntry: false })?.isSymbolicLink())
    throw new Refusal(`${root}: this is a link out of the folder; to fill the store behind it, name that with --store`);
  const made = mkdirSync(root, { recursive: true });
  return () => made !== undefined && rmSync(made, { recursive: true, force: true });
}

export const command = defineCommand({
  command: 'import <bundle>',
  describe: 'Check a bundle and add it to the store',
  builder: (cli) =>
    cli
      .positional('bundle', { type: 'string', demandOption: true, describe: 'From zedtwo export --format bundle' })
      .options({ unpack: textOption("Also write the bundle's studies and locks into this folder, and use its store") })
      .options({ ...jsonOption, ...storeOption })
      .example('$0 import pion.tar --unpack pion', 'Into the folder pion, ready to run')
      .example('$0 import pion.tar', 'Into the nearest .zedtwo, or a new one in this folder'),
  async handler(options) {
    const { openStoreHere } = await import('../../upkeep/open.js');
    const { importBundle, sniffBundle } = await import('../../../artifacts/bundle-read.js');
    const { commandFor } = await import('../../export/commands.js');
    const { bundle, unpack: folder } = options;
    sniffBundle(bundle);
    if (folder === '') throw new Refusal('--unpack needs the name of a folder');
    const isOwnStore = folder !== undefined && options.store === undefined;
    // A new, empty store must not stay after a failure: it would hide any store above it from the user's studies there.
    const undo = isOwnStore ? makeStoreIn(folder) : undefined;
    const store = openStoreHere(isOwnStore ? { store: join(folder, '.zedtwo') } : options, 'create');
    const { project, warnings, ...done } = await importBundle(store, bundle, folder).catch((error: unknown) => {
      undo?.();
      throw error;
    });
    printWarnings(warnings);
    const { files, plugins } = project;
    const unpacked = folder === undefined ? undefined : files.map((name) => join(folder, name));
    if (options.json) return printJson({ store: store.own.root, ...done, plugins, unpacked });

    const what = `${counted(done.records, 'record')} and ${counted(done.artifacts, 'artifact')} (${done.added} new)`;
    const lines = [`imported ${what} into ${store.own.root}, as the study ${done.study}`];
    if (unpacked) lines.push(`unpacked ${unpacked.join(', ')}`);
    if (plugins.length > 0)
      lines.push(`its plug-ins are ${plugins.join(', ')}: they are programs, so read them before you use --plugin`);
    const more = options.store === undefined ? [] : ['--store', options.store];
    if (unpacked) lines.push(`to run it: ${commandFor('run', project, { folder, more })}`);
    console.log(printable(lines.join('\n')));
  },
});
