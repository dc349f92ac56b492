/** Shell completion. yargs knows the commands, options and choices; this adds templates and the names in a study. */
import type { FallbackCompletionFunction } from 'yargs';
import { hideBin } from 'yargs/helpers';
import { Refusal } from '../../../schemas/errors.js';
import { TEMPLATES } from '../../study/templates/index.js';
import type { Command } from '../command.js';

/** The shell's script runs `zedtwo --get-yargs-completions zedtwo WORD…`. */
const COMPLETION_FLAG = '--get-yargs-completions';

/** Commands that have commands of their own. */
const GROUPS = ['gauge', 'correlators'];

/** The words before the one that is being typed, and the option that this one would be a value of. */
function splitLine(args: string[]) {
  const before = args.slice(2, -1);
  const current = args.at(-1) ?? '';
  const option = before.findLast((word) => word.startsWith('-'));
  const takesCurrent = option === before.at(-1) || option === '--only';
  const commands = before.slice(0, GROUPS.includes(before[0]) ? 2 : 1);
  return { before, current, commands, option: takesCurrent && !current.startsWith('-') ? option : undefined };
}

/** During completion, values are left out of the command line, because yargs would refuse a half-typed one. */
export function wordsForYargs(args: string[]): string[] {
  if (args[0] !== COMPLETION_FLAG) return args;
  const { commands, current, option } = splitLine(args);
  return [COMPLETION_FLAG, 'zedtwo', ...commands, option ?? (current.startsWith('-') ? '--' : '')];
}

/** The results and measurements of the first study among the words. The study is not checked, so no plug-in is loaded. */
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

/** Returns undefined to leave the completion to yargs, and an empty list to let the shell complete file names. */
async function ownCompletions(args: string[]): Promise<string[] | undefined> {
  const { before, current, option } = splitLine(args);
  if (option === '--only') return namesIn(before.slice(1));
  if (option || current.startsWith('-') || before.length === 0 || GROUPS.includes(before.join())) return undefined;
  if (before.join() === 'init') return [...TEMPLATES.keys()];
  return before[0] === 'why' && before.length === 2 ? namesIn(before.slice(1)) : [];
}

// These are found in advance: if `complete` did not answer synchronously, yargs would go on to check the unfinished line.
const typed = hideBin(process.argv);
const own = typed[0] === COMPLETION_FLAG ? await ownCompletions(typed) : undefined;

const complete: FallbackCompletionFunction = (_current, _argv, fromYargs, done) => {
  if (own) return done(own);
  const isValue = splitLine(typed).option !== undefined;
  return fromYargs((_error, known = []) => done(known.filter((word) => !(isValue && word.startsWith('-')))));
};

export const command: Command = (cli) =>
  cli.completion('completion', 'Print the completion script for bash or zsh: source <(zedtwo completion)', complete);
