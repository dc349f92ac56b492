import type { Argv, CommandModule } from 'yargs';

/** What a file in commands/ exports as `command`: it adds itself to the command line. */
export type Command = (cli: Argv) => Argv;

/**
 * A handler imports what it needs with `await import(…)`, so that a command does not load the modules of the others.
 * It prints results to stdout and progress to stderr, and throws a `Refusal` or a `Failure`.
 */
export const defineCommand =
  <Options>(module: CommandModule<object, Options>): Command =>
  (cli) =>
    cli.command(module);

export const printJson = (value: unknown) => console.log(JSON.stringify(value, null, 2));

/** Prints a command's result as JSON if `--json` was given, and otherwise as text. */
export function printResult<Value>({ json }: { json: boolean }, value: Value, format: (value: Value) => string): void {
  if (json) printJson(value);
  else console.log(format(value));
}

export const printWarnings = (warnings: string[]) => warnings.forEach((text) => console.error(`warning: ${text}`));
