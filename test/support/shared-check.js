import { fileURLToPath } from 'node:url';
import { $ } from 'zx';

const root = fileURLToPath(new URL('../..', import.meta.url));

/** A test that runs a script of checks, which must exit with 0. Its path is from the root of the project. */
export async function passesSharedCheck(t, script) {
  const shell = $({ cwd: root, nothrow: true, quiet: true });
  const { exitCode, stdout, stderr } = await shell`${process.execPath} ${script}`;
  t.is(exitCode, 0, stdout + stderr);
}
