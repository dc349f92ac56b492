import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { Refusal } from '../../../schemas/errors.js';
import { suggest } from '../../../schemas/nearest.js';
import { quote } from '../../../schemas/quote.js';
import { TEMPLATES } from '../../study/templates.js';
import { defineCommand } from '../command.js';
import { lastGiven, textOption } from '../options.js';

const NAMES = [...TEMPLATES.keys()];

/** `B_K` and `form-factors` are as good as `bk` and `form-factor`. */
const bare = (name: string) => name.toLowerCase().replace(/[\s_-]|s$/g, '');

function writeNew(path: string, text: string): void {
  mkdirSync(dirname(path), { recursive: true });
  try {
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
    throw new Refusal(`${path} exists already, and was left as it is; name another file with --out`);
  }
}

export const command = defineCommand({
  command: 'init [template]',
  describe: 'Write a commented study that runs as it is',
  builder: (cli) =>
    cli
      .positional('template', { type: 'string', default: NAMES[0], describe: `One of ${NAMES.join(', ')}` })
      .option('out', {
        ...textOption('The file to write; it must not exist'),
        default: 'study.yaml',
        coerce: (given: string | string[]) => lastGiven(given) || 'study.yaml',
      })
      .example('$0 init', 'Meson masses, in study.yaml')
      .example('$0 init bk --out bk.yaml', 'The kaon bag parameter'),
  handler({ template, out }) {
    const name = NAMES.find((known) => bare(known) === bare(template));
    const text = name && TEMPLATES.get(name);
    if (!text) throw new Refusal(`there is no template "${template}"${suggest(template, NAMES, 'Templates')}`);
    writeNew(out, text);

    console.log(`Wrote ${out}. Next: zedtwo run ${quote(out)}`);
  },
});
