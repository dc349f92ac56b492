import test from 'ava';
import { existsSync } from 'node:fs';
import { createProject } from '../../support/cli.js';

const onLinux = existsSync('/dev/full') ? test : test.skip;
const inShell = (t, line, ...words) => createProject(t).start(words, { through: ['sh', '-c', line, 'sh'] }).done;

onLinux('output that is lost, whole or in part, is a failure with its cause', async (t) => {
  const full = await inShell(t, 'exec "$@" >/dev/full', '--version');
  t.like(full, { status: 1 });
  t.regex(full.stderr, /^stdout: .*no space left.*\n$/);
  const cut = await inShell(t, 'ulimit -f 1; exec "$@" >help.txt', '--help');
  t.like(cut, { status: 1 });
  t.regex(cut.stderr, /^stdout: the output is cut short.*ulimit -f.*\n$/);
});
