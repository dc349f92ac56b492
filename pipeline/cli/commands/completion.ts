/** Shell completion. yargs knows the commands, options and choices; this adds templates and the names in a study. */
import type { FallbackCompletionFunction } from 'yargs';
import { hideBin } from 'yargs/helpers';
import { Refusal } from '../../../schemas/errors.js';
import { TEMPLATES } from '../../study/templates/index.js';
import type { Command } from '../command.js';

/** The shell's script runs `zedtwo --get-yargs-completions zedtwo WORD…`. */
const ASK = '--get-yargs-completions';

/** Commands that have commands of their own. */
const GROUPS = ['gauge', 'correlators'];

/** The words before the one that is being typed, and the option that this one would be a value of. */
function lineOf(args: string[]) {
  const before = args.slice(2, -1);
  const current = args.at(-1) ?? '';
  const option = before.findLast((word) => word.startsWith('-'));
  const takesCurrent = option === before.at(-1) || option === '--only';
  const commands = before.slice(0, GROUPS.includes(before[0]) ? 2 : 1);
  return { before, current, commands, option: takesCurrent && !current.startsWith('-') ? option : undefined };
}

/** The arguments for yargs. It would refuse a half-typed value, so when it completes it is shown no value at all. */
export function parsable(args: string[]): string[] {
  if (args[0] !== ASK) return args;
  const { commands, current, option } = lineOf(args);
  return [ASK, 'zedtwo', ...commands, option ?? (current.startsWith('-') ? '--' : '')];
}

/** The results and measurements of the first study among the words. It is not checked, so no plug-in need run. */
async function namesIn(words: string[]): Promise<string[]> {
  const { entryNames } = await import('../../study/load.js');
  for (const word of words) {
    try {
      const names = entryNames(word);
      if (names.length > 0) return names;
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
    }
  }
  return [];
}

/** Undefined where yargs knows best. Where there is nothing to offer, the shell completes file names. */
async function ownOffers(args: string[]): Promise<string[] | undefined> {
  const { before, current, option } = lineOf(args);
  if (option === '--only') return namesIn(before.slice(1));
  if (option || current.startsWith('-') || before.length === 0 || GROUPS.includes(before.join())) return undefined;
  if (before.join() === 'init') return [...TEMPLATES.keys()];
  return before[0] === 'why' && before.length === 2 ? namesIn(before.slice(1)) : [];
}

// Found beforehand: unless yargs is answered at once, it goes on to check the unfinished line.
const typed = hideBin(process.argv);
const own = typed[0] === ASK ? await ownOffers(typed) : undefined;

const complete: FallbackCompletionFunction = (_current, _argv, fromYargs, done) => {
  if (own) return done(own);
  const isValue = lineOf(typed).option !== undefined;
  return fromYargs((_error, known = []) => done(known.filter((word) => !(isValue && word.startsWith('-')))));
};

export const command: Command = (cli) =>
  cli.completion('completion', 'Print the completion script for bash or zsh: source <(zedtwo completion)', complete);
