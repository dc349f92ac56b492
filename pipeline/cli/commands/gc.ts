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

export const command = defineCommand({
  command: 'gc',
  describe: 'Free what no registered study needs',
  builder: (cli) =>
    cli
      .options({
        'dry-run': { type: 'boolean', default: false, describe: 'List what would be deleted, and change nothing' },
        forget: {
          type: 'string',
          array: true,
          requiresArg: true,
          describe: 'Studies to forget first: paths, or names from zedtwo list',
        },
        'older-than': valueOption(
          'older-than',
          'How long to keep files that only earlier versions of a study need (default 30d)',
          'a time such as 30d, 12h, 45min, 6months or 0',
          parseDuration,
        ),
        yes: { type: 'boolean', alias: 'y', describe: 'Do not ask before --max-size deletes what a study needs' },
      })
      .options({ ...maxSizeOption, ...jsonOption, ...storeOption, ...pluginOption, ...setOption })
      .example('$0 gc --dry-run', 'See what would be deleted')
      .example('$0 gc --forget old.yaml', 'Free what only that study needed')
      .example('$0 gc --older-than 0', 'Also free what only earlier versions of the studies needed')
      .example('$0 gc --max-size 50G', 'Also delete what studies need, the cheapest to remake first'),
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
