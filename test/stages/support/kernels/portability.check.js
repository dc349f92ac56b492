/** Needs gcc, clang, aarch64-linux-gnu-gcc and qemu-aarch64. */
import test from 'ava';
import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { $ } from 'zx';
import { iterationKernels } from '../../../../dist/stages/propagators/invert/kernels/sweeps.js';
import { emitC } from '../../../../dist/stages/support/kernels/emit-c.js';
import { buildKernels } from '../../../../dist/stages/support/kernels/language.js';
import { openMachine } from '../../../../dist/stages/support/kernels/machine.js';
import { temporaryFolder } from '../../../support/cli.js';
import { everyOperation } from '../../../support/every-operation.js';
import { plainResidual } from '../../../support/plain-operator.js';
import { noise, noisyField, noisyMatrices, quarkWith, solveAllOn } from '../../../support/solver.js';

const field = noisyField([4, 2, 6, 6]);
const eta = noise(24 * 288, 'source');
const quark = quarkWith({ ls: 18, b: 1.5, c: 0.5, twist: [0.1, 0, 0.3] });

/** The native solve runs in a batch of two, and the one in WebAssembly alone. */
async function solved(backend) {
  const machine = await openMachine({ backend, threads: 2 });
  const tasks = backend === 'wasm' ? [[eta]] : [[eta.toReversed()], [eta]];
  return (await solveAllOn(machine, field, quark, tasks).finally(() => machine.close())).at(-1).value;
}

let reference;
test.serial('WebAssembly solves the plain operator at an Ls that fills no vector', async (t) => {
  reference = await solved('wasm');
  t.true(plainResidual(field, quark, eta, reference.psi) < 1.001e-10);
});

for (const [CC, width] of [
  ['gcc', 4],
  ['gcc', 8],
  ['gcc', 16],
  ['clang', 8],
  ['clang', 16],
])
  test.serial(`${CC} with ${width} lanes gives the bits of WebAssembly`, async (t) => {
    Object.assign(process.env, { CC, ZEDTWO_VECTOR_WIDTH: width, ZEDTWO_CACHE: temporaryFolder(t) });
    t.deepEqual(await solved('native'), reference);
  });

test.serial(
  'wide kernels, whose steps come late, also agree where a solve is cut short or goes on in double',
  async (t) => {
    Object.assign(process.env, { CC: 'gcc', ZEDTWO_VECTOR_WIDTH: 16, ZEDTWO_CACHE: temporaryFolder(t) });
    const nearlyFree = { lattice: [2, 2, 2, 4], links: noisyMatrices(4 * 32, 1e-6, 3) };
    const light = quarkWith({ ls: 16, mass: 2e-6, m5: 1, boundary: 'periodic' });
    const tasks = [{ stopAfter: 7 }, { tolerance: 1e-8 }].map((goal, seed) => [noise(24 * 32, seed), goal]);
    const outcomes = [];
    for (const backend of ['native', 'wasm']) {
      const machine = await openMachine({ backend, threads: 1 });
      outcomes.push(await solveAllOn(machine, nearlyFree, light, tasks).finally(() => machine.close()));
    }
    t.is(outcomes[0][0].value.iterations, 7);
    t.true(outcomes[0][1].value.doubleIterations > 0);
    t.deepEqual(outcomes[0], outcomes[1]);
  },
);

for (const width of [4, 8])
  test(`every operation is exact on 64-bit Arm with ${width} lanes`, async (t) => {
    const { memory, expected, kernel } = everyOperation(width);
    const main = `#include <stdio.h>
unsigned char memory[] __attribute__((aligned(64))) = {${memory.join()}};
int main(void) {
  double slot = (long)memory;
  kernel_all((long)&slot, 0, 0, 0, 1);
  fwrite(memory, 1, sizeof memory, stdout);
}`;
    const cwd = temporaryFolder(t);
    writeFileSync(join(cwd, 'all.c'), emitC(buildKernels({ all: kernel }, width), width) + main);
    await $({ cwd })`aarch64-linux-gnu-gcc -O2 -ffp-contract=off -fno-math-errno -static all.c -o all`;
    t.deepEqual(new Uint8Array(execFileSync('qemu-aarch64', ['./all'], { cwd })), expected);
  });

test("the solver's C builds for 64-bit Arm without a warning", async (t) => {
  const shape = { ls: 8, batchSize: 1, padded: 8, width: 4, mobius: true, factors: { half: 4, double: 5 } };
  const cwd = temporaryFolder(t);
  writeFileSync(join(cwd, 'solver.c'), emitC(buildKernels(iterationKernels(shape, 'half').describe(), 4), 4));
  t.like(await $({ cwd, nothrow: true })`aarch64-linux-gnu-gcc -O1 -c solver.c`, { exitCode: 0, stderr: '' });
});
