/** Compiles C for this processor. Each build is kept in the user's cache folder, under the type of processor. */
import { createHash, randomUUID } from 'node:crypto';
import { accessSync, constants, existsSync, mkdirSync, mkdtempSync } from 'node:fs';
import { readFileSync, renameSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { Failure } from '../../../schemas/errors.js';
import { shellQuote } from '../../../schemas/text.js';
import { cacheRoot } from '../cache-root.js';
import { withBuildLock } from './build-lock.js';

/** The cache has no build of some C source, and the source cannot be compiled here. */
export class NoBuild extends Failure {}

/**
 * Multiplications and additions are never fused, as the kernel language promises. The kernels are already written in a
 * good order, so -Og is enough: -O2 compiles twice as slowly, and precomputes more addresses than fit in registers.
 */
const FLAGS = ['-Og', '-shared', '-fPIC', '-ffp-contract=off', '-fno-math-errno', '-w'];

/** Tried in order, until the compiler accepts one. With `tree-ter`, gcc would reorder the kernel's statements. */
const TUNINGS = [['-march=native', '-fno-tree-ter'], ['-march=native'], ['-mcpu=native'], []];

export const compilerName = (): string => process.env.CC?.trim() || 'cc';

/** `CC` may be a command with arguments, such as `ccache gcc`. */
export const compilerWords = (): string[] => compilerName().split(/\s+/);

let cachedProcessor: string | undefined;

/** The model and the instruction sets of this processor: all that `-march=native` depends on. */
export function processor(): string {
  if (cachedProcessor) return cachedProcessor;
  const info = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8').split('\n\n')[0] : '';
  const lines = info.split('\n').filter((line) => /^(model name|flags|features|isa|cpu|cpu part)\s*:/i.test(line));
  cachedProcessor = [process.platform, process.arch, cpus()[0]?.model, ...lines].join('\n');
  return cachedProcessor;
}

const hash = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 24);

export const cacheFolder = (): string => join(cacheRoot(), 'kernels', hash(processor()));

let temporaryFolder: string | undefined;

function makeTemporaryFolder(): string {
  const folder = mkdtempSync(join(tmpdir(), 'zedtwo-kernels-'));
  process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** Writes a C file into the cache, or a temporary folder if the cache is read-only or full. Returns the folder. */
function writeSource(name: string, source: string): string {
  try {
    mkdirSync(cacheFolder(), { recursive: true });
    writeFileSync(join(cacheFolder(), name), source);
    return cacheFolder();
  } catch {
    temporaryFolder ??= makeTemporaryFolder();
    writeFileSync(join(temporaryFolder, name), source);
    return temporaryFolder;
  }
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Whether the compiler exists. Every run checks this, and zx's `which` would take a tenth of a second to load. */
export function hasCompiler(): boolean {
  const [program] = compilerWords();
  const folders = program.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
  return folders.some((folder) => isProgram(join(folder, program)));
}

async function compile(sourcePath: string, output: string): Promise<void> {
  if (!hasCompiler()) throw new NoBuild(`there is no C compiler (${compilerName()})`);
  const { $ } = await import('zx');
  // zx's own quoting needs bash.
  const shell = $({ nothrow: true, quiet: true, shell: '/bin/sh', prefix: '', quote: shellQuote });
  let complaint = '';
  for (const tuning of TUNINGS) {
    const result = await shell`${compilerWords()} ${FLAGS} ${tuning} -o ${output} ${sourcePath}`;
    if (result.exitCode === 0 && existsSync(output)) return;
    complaint = result.stderr.split('\n').find((line) => line.trim()) ?? `exit status ${result.exitCode}`;
  }
  throw new NoBuild(`the C compiler (${compilerName()}) failed: ${complaint}`);
}

/** Beside each build lies an empty marker file, whose name ends in the checksum of `contentPath`. */
const markerOf = (path: string, contentPath: string) => `${path}.${hash(readFileSync(contentPath, 'latin1'))}`;

const buildName = (source: string) => `${hash([FLAGS, TUNINGS, source].join('\n'))}.so`;

/** Loading a truncated build would crash the process, so a build counts only if it matches its marker. */
export function isBuilt(source: string): boolean {
  const path = join(cacheFolder(), buildName(source));
  return existsSync(path) && existsSync(markerOf(path, path));
}

/** Compiles `source`, and gives the path of the build. */
async function build(source: string): Promise<string> {
  const name = buildName(source);
  const temporary = randomUUID();
  const folder = writeSource(`${temporary}.c`, source);
  const sourcePath = join(folder, `${temporary}.c`);
  const output = join(folder, `${temporary}.tmp`);
  try {
    await compile(sourcePath, output);
    writeFileSync(markerOf(join(folder, name), output), '');
    renameSync(output, join(folder, name));
    return join(folder, name);
  } finally {
    for (const path of [sourcePath, output]) rmSync(path, { force: true });
  }
}

/** The path of a shared library built from `source`. Of all the processes that lack it, one compiles it. */
export async function sharedLibrary(source: string): Promise<string> {
  const path = join(cacheFolder(), buildName(source));
  if (isBuilt(source)) return path;
  return withBuildLock(`${path}.lock`, async () => (isBuilt(source) ? path : build(source)));
}
