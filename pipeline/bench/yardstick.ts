/** An outside measure of what the machine can do at this moment: a bare hopping sweep, in C with OpenMP. */
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { $ } from 'zx';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Lattice } from '../../schemas/lattice.js';
import { compilerWords } from '../../stages/support/kernels/compiler.js';
import { vectorWidth } from '../../stages/support/kernels/native.js';

/** The seconds that one sweep takes now. */
export type Yardstick = (threads: number) => Promise<number>;

/** The program takes the four extents, and prints the time of a sweep at Ls 16 as `(12.3 ms)`. */
export async function buildYardstick(source: string, lattice: Lattice): Promise<Yardstick> {
  if (!existsSync(source)) throw new Refusal(`--yardstick: there is no file ${source}`);
  const folder = mkdtempSync(join(tmpdir(), 'zedtwo-yardstick-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  const program = join(folder, 'hop');
  const block = [16, 8, 4, 2].find((size) => lattice[1] % size === 0 && lattice[2] % size === 0);
  const flags = ['-O3', '-march=native', '-fopenmp', `-DW=${vectorWidth()}`, `-DBLOCK=${block}`, '-DPREFETCH=0x8c'];
  const shell = $({ nothrow: true, quiet: true });
  const built = await shell`${compilerWords()} ${flags} ${resolve(source)} -o ${program}`;
  if (!built.ok) throw new Refusal(`--yardstick: ${source} does not compile:\n${built.stderr}`);
  return async (threads) => {
    const { stdout } = await shell({ env: { ...process.env, OMP_NUM_THREADS: `${threads}` } })`${program} ${lattice}`;
    const milliseconds = /\(([\d.]+) ms\)/.exec(stdout)?.[1];
    if (!milliseconds) throw new Failure(`--yardstick: ${source} printed no time such as "(12.3 ms)"`);
    return Number(milliseconds) / 1000;
  };
}
