import { mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Refusal } from '../../../schemas/errors.js';
import { suggest } from '../../../schemas/nearest.js';
import { shellQuote } from '../../../schemas/text.js';
import { TEMPLATES } from '../../study/templates/index.js';
import { aligned } from '../../terminal.js';
import { defineCommand } from '../command.js';
import { lastGiven, textOption } from '../options.js';

const NAMES = [...TEMPLATES.keys()];
const SUMMARY = 'Write a commented study that runs as it is';

/** Ignores case, separators and a plural, so that `B_K` finds `bk`, and `form-factors` finds `form-factor`. */
const normalised = (name: string) => name.toLowerCase().replace(/[\s_-]|s$/g, '');

function writeNew(path: string, text: string, advice: string): void {
  try {
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(path, text, { flag: 'wx' });
  } catch (error) {
    const { code, syscall } = error as NodeJS.ErrnoException;
    if (syscall === 'mkdir' && (code === 'EEXIST' || code === 'ENOTDIR'))
      throw new Refusal(`${dirname(path)} is not a folder; ${advice}`);
    if (code !== 'EEXIST') throw error;
    throw new Refusal(`${path} exists already, and was left as it is; ${advice}`);
  }
}

function hasContent(path: string, text: string): boolean {
  const size = statSync(path, { throwIfNoEntry: false })?.size;
  return size === Buffer.byteLength(text) && readFileSync(path, 'utf8') === text;
}

/** An identical sample file from an earlier `init` is reused. If the sample cannot be written, the new study is deleted. */
function writeSample(path: string, text: string, study: string): void {
  try {
    if (!hasContent(path, text))
      writeNew(
        path,
        text,
        'the study needs a file of that name, so move it, or name a file in another folder with --out',
      );
  } catch (error) {
    rmSync(study);
    throw error;
  }
}

const templateList = () => aligned([...TEMPLATES].map(([name, { purpose }]) => [name, purpose])).join('\n');

export const command = defineCommand({
  command: 'init [template]',
  describe: SUMMARY,
  builder: (cli) =>
    cli
      .usage(`$0 init [template]\n\n${SUMMARY}.\n\nTemplates:\n${templateList()}`)
      .positional('template', { type: 'string', default: NAMES[0], describe: 'One of the above' })
      .option('out', {
        ...textOption('The file to write; it must not exist'),
        default: 'study.yaml',
        coerce: (given: string | string[]) => lastGiven(given) || 'study.yaml',
      })
      .example('$0 init', 'Meson masses, in study.yaml')
      .example('$0 init bk --out bk.yaml', 'The kaon bag parameter'),
  handler({ template, out }) {
    const chosen = TEMPLATES.get(NAMES.find((name) => normalised(name) === normalised(template)) ?? '');
    if (!chosen) throw new Refusal(`there is no template "${template}"${suggest(template, NAMES, 'Templates')}`);
    writeNew(out, chosen.study, 'name another file with --out');
    let written = out;
    if (chosen.sample) {
      const path = join(dirname(out), chosen.sample.name);
      writeSample(path, chosen.sample.text(), out);
      written += `, which reads ${chosen.sample.holds} in ${path}`;
    }
    console.log(`Wrote ${written}. Next: zedtwo run ${shellQuote(out)}`);
  },
});
