/** Every reference study through the real command, against Grid's numbers and the exact free field. */
import { spawnSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import test from 'ava';

const root = fileURLToPath(new URL('../..', import.meta.url));
const folder = '../shared/reference';

const studies = [...readdirSync(join(root, folder)), 'more/smearing.yaml', 'more/baryons.yaml', 'more/flow.yaml'];

for (const backend of ['native', 'wasm']) {
  for (const study of studies.filter((name) => name.endsWith('.yaml'))) {
    // That both back ends give the same bits is tested on smaller studies too.
    const tag = backend === 'wasm' && !/^(more|mobius)/.test(study) ? '' : '';
    test.serial(`${study} gives the reference numbers on the ${backend} back end${tag}`, (t) => {
      const words = [join(folder, 'check.mjs'), join(folder, study), '--', '--backend', backend];
      const { status, stdout, stderr } = spawnSync(process.execPath, words, { cwd: root, encoding: 'utf8' });
      t.is(status, 0, stdout + stderr);
    });
  }
}
