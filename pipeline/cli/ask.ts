/** A question for whoever sits at the terminal. */
import { createInterface } from 'node:readline';

/** Only "y" and "yes" agree. The end of the input does not. */
async function ask(question: string): Promise<boolean> {
  (process.stderr.isTTY ? process.stderr : process.stdout).write(`${question} [y/N] `);
  const lines = createInterface({ input: process.stdin, terminal: false });
  const first = await lines[Symbol.asyncIterator]().next();
  lines.close();
  return !first.done && /^\s*y(es)?\s*$/i.test(first.value);
}

/** Undefined in a script, where nobody would see the question or answer it. */
export const askAtTerminal = () =>
  process.stdin.isTTY && (process.stderr.isTTY || process.stdout.isTTY) ? ask : undefined;
