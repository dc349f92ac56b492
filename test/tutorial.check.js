// Runs the commands of docs/tutorial.md, and looks for the lines that it shows. Needs bash and sed.
import test from 'ava';
import { chmodSync, readFileSync } from 'node:fs';
import { delimiter } from 'node:path';
import { $ } from 'zx';
import { createProject, program } from './support/cli.js';

const tutorial = readFileSync(new URL('../docs/tutorial.md', import.meta.url), 'utf8');

/** In the tutorial, … stands for any text. */
const patternOf = (line) => new RegExp(`^${line.replace(/[$()*+.?[\\\]^{|}]/g, '\\$&').replaceAll('…', '.*')}$`, 'm');

test('the tutorial does what it says', async (t) => {
  const project = createProject(t, { 'bin/zedtwo': '#!/bin/sh\nexec "$NODE" "$PROGRAM" "$@"\n' });
  chmodSync(project.path('bin/zedtwo'), 0o755);
  const PATH = project.path('bin') + delimiter + process.env.PATH;
  const env = { PATH, HOME: process.env.HOME, NODE: process.execPath, PROGRAM: program };
  const blocks = [...tutorial.matchAll(/^```(sh|text)\n(.*?)\n```$/gms)];
  t.is(blocks.length, tutorial.match(/^```/gm).length / 2, 'every block is commands or their output');
  let printed = '';
  for (const [, kind, text] of blocks) {
    if (kind === 'sh') printed = (await $({ cwd: project.folder, env, quiet: true })`bash -ec ${text} 2>&1`).stdout;
    else for (const line of text.split('\n')) t.regex(printed, patternOf(line));
  }
  t.regex(project.read('study.html'), /mPi/);
});
