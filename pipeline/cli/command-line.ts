/** Reads the command line, and runs its command. */
import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { isExpected, Refusal } from '../../schemas/errors.js';
import { VERSION } from '../version.js';
import type { Command } from './command.js';
import { wordsForYargs } from './commands/completion.js';

/** One line for each command, in the order of `--help`. */
const COMMANDS: Record<string, () => Promise<{ command: Command }>> = {
  init: () => import('./commands/init.js'),
  run: () => import('./commands/run.js'),
  plan: () => import('./commands/plan.js'),
  expand: () => import('./commands/expand.js'),
  tune: () => import('./commands/tune.js'),
  status: () => import('./commands/status.js'),
  cancel: () => import('./commands/cancel.js'),
  why: () => import('./commands/why.js'),
  diff: () => import('./commands/diff.js'),
  report: () => import('./commands/report.js'),
  lock: () => import('./commands/lock.js'),
  export: () => import('./commands/export.js'),
  import: () => import('./commands/import.js'),
  push: () => import('./commands/push.js'),
  list: () => import('./commands/list.js'),
  verify: () => import('./commands/verify.js'),
  gc: () => import('./commands/gc.js'),
  gauge: () => import('./commands/gauge.js'),
  correlators: () => import('./commands/correlators.js'),
  schema: () => import('./commands/schema.js'),
  bench: () => import('./commands/bench.js'),
  completion: () => import('./commands/completion.js'),
};

const words = wordsForYargs(hideBin(process.argv));
// If the first word is a command, only that one is loaded. The help and completion need all of them.
const wanted = Object.hasOwn(COMMANDS, words[0]) ? [COMMANDS[words[0]]] : Object.values(COMMANDS);
const commands = await Promise.all(wanted.map((load) => load()));

const cli = yargs(words)
  .scriptName('zedtwo')
  .usage('Lattice-QCD measurements from one study file.\n\nUsage: $0 <command> [options]')
  .parserConfiguration({ 'parse-positional-numbers': false, 'parse-numbers': false, 'dot-notation': false })
  .locale('en')
  .demandCommand(1, 'name a command')
  .recommendCommands()
  .strict()
  .version(VERSION)
  .alias('help', 'h')
  .wrap(Math.min(120, process.stdout.columns || 100))
  .epilogue('Exit status: 0 done; 1 a stage or a check failed; 2 refused, and nothing ran.')
  .fail((message, error) => {
    throw message ? new Refusal(`${message}\nSee zedtwo --help, or zedtwo COMMAND --help.`) : error;
  });
for (const { command } of commands) command(cli);

// Before each command, yargs lays out the help in case the command fails. Turn that off: it is slow, and is never shown.
type WithInternals = { getInternalMethods(): { getUsageInstance(): { cacheHelpMessage(): void } } };
(cli as unknown as WithInternals).getInternalMethods().getUsageInstance().cacheHelpMessage = () => undefined;

try {
  await cli.parseAsync();
} catch (error) {
  console.error(isExpected(error) ? error.message : error);
  process.exitCode = error instanceof Refusal ? 2 : 1;
}
