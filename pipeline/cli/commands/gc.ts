import { createInterface } from 'node:readline';
import { parseDuration } from '../../units.js';
import { defineCommand, printResult } from '../command.js';
import {
  jsonOption,
  maxSizeOption,
  pluginOption,
  setOption,
  storeOption,
  valueOption,
  sessionOptions,
} from '../options.js';

/** Only "y" and "yes" agree. The end of the input counts as no. */
async function ask(question: string): Promise<boolean> {
  const terminal = process.stderr.isTTY ? process.stderr : process.stdout;
  terminal.write(`${question} [y/N] `);
  const lines = createInterface({ input: process.stdin, terminal: false });
  const first = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return !first.done && /^\s*y(es)?\s*$/i.test(first.value);
}

const sizeOption = maxSizeOption(
  "This also deletes files that studies need: first propagators, sources, low modes and the store's copies of gauge configurations, and last correlators and results",
);

export const command = defineCommand({
  command: 'gc',
  describe: 'Delete the files in the store that no study needs',
  builder: (cli) =>
    cli
      .options({
        'dry-run': { type: 'boolean', default: false, describe: 'List what would be deleted, and change nothing' },
        forget: {
          type: 'string',
          array: true,
          requiresArg: true,
          describe: 'Studies whose files need not be kept any more: paths, or names from zedtwo list',
        },
        'older-than': valueOption(
          'older-than',
          'How long to keep files that only earlier versions of a study need (default 30d)',
          'a time such as 30d, 12h, 45min, 6months or 0',
          parseDuration,
        ),
        yes: { type: 'boolean', alias: 'y', describe: 'Do not ask before --max-size deletes what a study needs' },
      })
      .options({ ...sizeOption, ...jsonOption, ...storeOption, ...pluginOption, ...setOption })
      .example('$0 gc --dry-run', 'See what would be deleted')
      .example('$0 gc --forget old.yaml', 'Delete the files that only that study needed')
      .example('$0 gc --older-than 0', 'Also delete the files of earlier versions of the studies')
      .example('$0 gc --max-size 50G', 'Also delete needed files, starting with the quickest to recompute'),
  async handler(options) {
    const { openStoreHere } = await import('../../upkeep/open.js');
    const { collectGarbage, formatCollection } = await import('../../upkeep/gc.js');
    const store = openStoreHere(options, options.dryRun ? 'inspect' : 'change');
    // In a script, nobody would see a question or answer it.
    const isInteractive = process.stdin.isTTY && (process.stderr.isTTY || process.stdout.isTTY);
    const done = await collectGarbage(store, {
      ...(await sessionOptions(options)),
      confirm: isInteractive && !options.yes ? ask : undefined,
    });
    if (done.kept > (options.maxSize ?? Infinity))
      console.error(
        'warning: the store is still over --max-size, because a run is about to read the files that were kept',
      );
    printResult(options, done, formatCollection);
  },
});
