import type { Argv, CommandModule } from 'yargs';

/** What a file in commands/ exports as `command`: it adds itself to the command line. */
export type Command = (cli: Argv) => Argv;

/**
 * A handler imports what it needs with `await import(…)`, so that no command pays for the others' start-up.
 * It prints results to stdout and progress to stderr, and throws a `Refusal` or a `Failure`.
 */
export const defineCommand =
  <Options>(module: CommandModule<object, Options>): Command =>
  (cli) =>
    cli.command(module);

export const printJson = (value: unknown) => console.log(JSON.stringify(value, null, 2));
