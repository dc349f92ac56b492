/**
 * Follows a page of the manual: runs its commands, and compares what they print with the block of text after them. Commands
 * with no such block must only succeed. With REWRITE=1, each block of text is replaced by what was printed.
 */
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { hostname } from 'node:os';
import { delimiter } from 'node:path';
import { $ } from 'zx';
import { program } from './cli.js';

/** Commands, and what they print if the page shows that. */
const STEP = /^```sh\n((?:(?!```).*\n)+)```\n(?:\n```text\n((?:(?!```).*\n)+)```\n)?/gm;

/** What the commands print, less the lines of progress, and as if on the page's own machine. */
export async function printedBy(commands, { folder, path, write, env: more, standIns = {} }) {
  for (const [shown, used] of Object.entries(standIns)) commands = commands.replaceAll(shown, used);
  write('bin/zedtwo', '#!/bin/sh\nexec "$NODE" "$PROGRAM" "$@"\n');
  chmodSync(path('bin/zedtwo'), 0o755);
  const PATH = path('bin') + delimiter + process.env.PATH;
  const env = { PATH, HOME: process.env.HOME, NODE: process.execPath, PROGRAM: program, ...more };
  const { stdout } = await $({ cwd: folder, env, quiet: true })`bash -ec ${commands} 2>&1`;
  return Object.entries(standIns)
    .reduce((text, [shown, used]) => text.replaceAll(used, shown), stdout)
    .replace(/^\[\d+\/\d+\] .*\n/gm, '')
    .replaceAll(folder, '/home/you/lattice')
    .replaceAll(` on ${hostname()},`, ' on laptop,');
}

/** Hides what depends on the machine or the clock. Times also move the columns of a table. */
export const masked = (text) =>
  text
    .replace(/\b\d+(\.\d)? (s|min)\b/g, 'TIME')
    .replace(/\d{4}-\d\d-\d\d \d\d:\d\d:\d\d/g, 'DATE')
    .replace(/^back end: .*/gm, 'BACK END')
    .replace(/\b(native|wasm)\b/g, 'BACK END')
    .replace(/\d+ jobs? of \d+ threads?/g, 'JOBS')
    .replace(/[\d.]+ [MG]B of memory/g, 'MEMORY')
    .replace(/ +/g, ' ');

/**
 * `where` is a project. It may also have:
 * - `env`: more variables;
 * - `standIns`: for each address on the page, the one to use.
 */
export async function follow(t, name, where) {
  const file = new URL(`../../docs/${name}`, import.meta.url);
  const page = readFileSync(file, 'utf8');
  t.notRegex(page.replace(STEP, ''), /^```(sh|text)/m, 'every command is run, and all that is shown is compared');
  let rewritten = page;
  for (const [step, commands, shown] of page.matchAll(STEP)) {
    const printed = await printedBy(commands, where);
    t.notRegex(printed, /warning/);
    if (shown === undefined) continue;
    if (!process.env.REWRITE) t.is(masked(printed), masked(shown), commands);
    const fenced = `\`\`\`sh\n${commands}\`\`\`\n\n\`\`\`text\n${printed}\`\`\`\n`;
    rewritten = rewritten.replace(step, () => fenced);
  }
  if (process.env.REWRITE) writeFileSync(file, rewritten);
}
