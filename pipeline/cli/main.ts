#!/usr/bin/env node
import '../start/program.js';
import yargs from 'yargs';
import { hideBin } from 'yargs/helpers';
import { isExpected, Refusal } from '../../schemas/errors.js';
import { VERSION } from '../version.js';
import type { Command } from './command.js';
import { parsable } from './commands/completion.js';

/** One line for each command, in the order of `--help`. */
// prettier-ignore
const commands: { command: Command }[] = await Promise.all([
  import('./commands/init.js'),
  import('./commands/run.js'),
  import('./commands/plan.js'),
  import('./commands/tune.js'),
  import('./commands/status.js'),
  import('./commands/cancel.js'),
  import('./commands/why.js'),
  import('./commands/diff.js'),
  import('./commands/report.js'),
  import('./commands/export.js'),
  import('./commands/import.js'),
  import('./commands/list.js'),
  import('./commands/verify.js'),
  import('./commands/gc.js'),
  import('./commands/gauge.js'),
  import('./commands/correlators.js'),
  import('./commands/schema.js'),
  import('./commands/bench.js'),
  import('./commands/completion.js'),
]);

const cli = yargs(parsable(hideBin(process.argv)))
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

try {
  await cli.parseAsync();
} catch (error) {
  console.error(isExpected(error) ? error.message : error);
  process.exitCode = error instanceof Refusal ? 2 : 1;
}
