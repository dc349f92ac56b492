/** The commands that a reader of a bundle or a crate is told to use. */
import { join } from 'node:path';
import type { MainStudy } from '../../schemas/record.js';
import { shellQuote } from '../../schemas/text.js';

interface Use {
  /** Where the project's files are. */
  folder?: string;
  /** The words that follow the study's path. */
  more?: string[];
}

/** A line for a shell, such as `zedtwo run paper.yaml --plugin own.mjs`. */
export function commandFor(command: string, { study, set, plugins }: MainStudy, { folder = '.', more = [] }: Use = {}) {
  // A name that starts with a dash would be taken for an option.
  const pathOf = (name: string) => join(folder, name).replace(/^-/, './-');
  const options = [...set.flatMap((word) => ['--set', word]), ...plugins.flatMap((name) => ['--plugin', pathOf(name)])];
  return ['zedtwo', command, pathOf(study), ...more, ...options].map(shellQuote).join(' ');
}
