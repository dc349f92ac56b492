/** Archives, locks, remote stores, audits and plug-ins, tried as their users would. Needs python3, for its web server. */
import test from 'ava';
import { fileURLToPath } from 'node:url';
import { $ } from 'zx';

const root = fileURLToPath(new URL('../..', import.meta.url));

test('a reader, a referee and a colleague elsewhere can use a study', async (t) => {
  const shell = $({ cwd: root, nothrow: true, quiet: true });
  const { exitCode, stdout, stderr } = await shell`${process.execPath} ../shared/checks/sharing.mjs`;
  t.is(exitCode, 0, stdout + stderr);
});
