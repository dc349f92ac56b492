/** Needs ../shared/reference, gcc and clang. */
import test from 'ava';
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { $ } from 'zx';
import { withInputFile } from '../../../dist/pipeline/files/input-file.js';
import { gaugeWriters } from '../../../dist/stages/support/formats/gauge/write.js';
import { coulombTheta } from '../../../dist/stages/gauge/theta.js';
import { transformField } from '../../../dist/stages/support/lattice/gauge-transform.js';
import { thermalise } from '../../../dist/stages/gauge/generate/index.js';
import { volume } from '../../../dist/stages/support/lattice/geometry.js';
import { load } from '../../../dist/stages/gauge/load.js';
import { createProject, temporaryFolder } from '../../support/cli.js';
import { fixOn, landauOn, machineFor, runOn, sameBits } from '../../support/gauge.js';
import { noisyMatrices } from '../../support/solver.js';

const root = fileURLToPath(new URL('../../../', import.meta.url));
const reference = (name) => `${root}../shared/reference/${name}`;

test.serial("a field that Grid fixed, rotated a little and fixed again, gives Grid's wall correlators", async (t) => {
  const lattice = [6, 4, 4, 12];
  const field = await withInputFile(reference('small.nersc'), (file) => runOn(undefined, load, { lattice }, { file }));
  const rotated = transformField(field, noisyMatrices(volume(lattice), 0.1, 1));
  t.true(coulombTheta(rotated).every((theta) => theta > 0.01));
  const writing = { precision: 64, rows: 3, trajectory: 0, label: 'rotated' };
  const project = createProject(t, {
    'small.nersc': Buffer.concat([...gaugeWriters.nersc(rotated, writing)]),
    'walls.yaml': readFileSync(reference('walls.yaml'), 'utf8').replace('gaugeFix: false', ''),
    'walls.json': readFileSync(reference('walls.json')),
  });
  const shell = $({ cwd: root, nothrow: true });
  const { exitCode, stdout } = await shell`${process.execPath} ${reference('check.mjs')} ${project.path('walls.yaml')}`;
  t.is(exitCode, 0, stdout);
});

for (const [CC, width] of [
  ['gcc', 4],
  ['clang', 8],
  ['gcc', 16],
])
  test.serial(`${CC} with ${width} lanes generates and fixes the bits of WebAssembly`, async (t) => {
    Object.assign(process.env, { CC, ZEDTWO_VECTOR_WIDTH: width, ZEDTWO_CACHE: temporaryFolder(t) });
    const params = { lattice: [4, 6, 4, 10], action: 'dbw2', beta: 1, seed: 1, updates: 3 };
    const native = await machineFor(t, 'native', 2);
    const wasm = await machineFor(t, 'wasm');
    for (const fix of [fixOn, landauOn]) {
      const fixedOn = async (machine) => fix(machine, await runOn(machine, thermalise, params));
      t.true(sameBits(await fixedOn(native), await fixedOn(wasm)));
    }
  });
