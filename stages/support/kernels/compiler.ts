/** Compiles C for this processor, once: builds are kept in the user's cache folder, by processor type. */
import { createHash, randomUUID } from 'node:crypto';
import {
  accessSync,
  constants,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { cpus, tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { Failure } from '../../../schemas/errors.js';
import { quote } from '../../../schemas/quote.js';
import { cacheRoot } from '../cache-root.js';

/** No build of some C is cached, and none can be made. */
export class NoBuild extends Failure {}

/**
 * Products and sums stay apart, as the kernel language promises. Kernels come in a good order already: -O2 takes twice
 * as long, and hoists so many addresses that they spill.
 */
const FLAGS = ['-Og', '-shared', '-fPIC', '-ffp-contract=off', '-fno-math-errno', '-w'];

/** The first of these that the compiler takes. gcc keeps the kernel's own order of work only without `tree-ter`. */
const TUNINGS = [['-march=native', '-fno-tree-ter'], ['-march=native'], ['-mcpu=native'], []];

export const compilerName = (): string => process.env.CC?.trim() || 'cc';

/** `CC` may be a command with arguments, such as `ccache gcc`. */
export const compilerWords = (): string[] => compilerName().split(/\s+/);

let described: string | undefined;

/** The model and the instruction sets of this processor: all that `-march=native` depends on. */
export function processor(): string {
  if (described) return described;
  const info = existsSync('/proc/cpuinfo') ? readFileSync('/proc/cpuinfo', 'utf8').split('\n\n')[0] : '';
  const lines = info.split('\n').filter((line) => /^(model name|flags|features|isa|cpu|cpu part)\s*:/i.test(line));
  return (described = [process.platform, process.arch, cpus()[0]?.model, ...lines].join('\n'));
}

const hash = (text: string) => createHash('sha256').update(text).digest('hex').slice(0, 24);

export const cacheFolder = (): string => join(cacheRoot(), 'kernels', hash(processor()));

let fallbackFolder: string | undefined;

/** Writes a source into the cache folder or, where that is read-only or full, a private one that goes at exit. */
function writeSource(name: string, source: string): string {
  try {
    mkdirSync(cacheFolder(), { recursive: true });
    writeFileSync(join(cacheFolder(), name), source);
    return cacheFolder();
  } catch {
    if (!fallbackFolder) {
      const folder = (fallbackFolder = mkdtempSync(join(tmpdir(), 'zedtwo-kernels-')));
      process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    }
    writeFileSync(join(fallbackFolder, name), source);
    return fallbackFolder;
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

/** Whether the compiler can be started at all. Every run asks, and zx's `which` takes a tenth of a second to load. */
export function hasCompiler(): boolean {
  const [program] = compilerWords();
  const folders = program.includes('/') ? [''] : (process.env.PATH ?? '').split(delimiter);
  return folders.some((folder) => isProgram(join(folder, program)));
}

async function compile(sourcePath: string, output: string): Promise<void> {
  if (!hasCompiler()) throw new NoBuild(`there is no C compiler (${compilerName()})`);
  const { $ } = await import('zx');
  // zx's own quoting needs bash.
  const shell = $({ nothrow: true, quiet: true, shell: '/bin/sh', prefix: '', quote });
  let complaint = '';
  for (const tuning of TUNINGS) {
    const result = await shell`${compilerWords()} ${FLAGS} ${tuning} -o ${output} ${sourcePath}`;
    if (result.exitCode === 0 && existsSync(output)) return;
    complaint = result.stderr.split('\n').find((line) => line.trim()) ?? `exit status ${result.exitCode}`;
  }
  throw new NoBuild(`the C compiler (${compilerName()}) failed: ${complaint}`);
}

/** An empty file beside a build, named by its checksum. */
const sealOf = (path: string, content: string) => `${path}.${hash(readFileSync(content, 'latin1'))}`;

/** Loading a cut-off build is a crash, so only a sealed one is used. */
function isIntact(path: string): boolean {
  return existsSync(path) && existsSync(sealOf(path, path));
}

const buildName = (source: string) => `${hash([FLAGS, TUNINGS, source].join('\n'))}.so`;

export const isBuilt = (source: string) => isIntact(join(cacheFolder(), buildName(source)));

/** The path of a shared library built from `source`. */
export async function sharedLibrary(source: string): Promise<string> {
  const name = buildName(source);
  if (isBuilt(source)) return join(cacheFolder(), name);
  const temporary = randomUUID();
  const folder = writeSource(`${temporary}.c`, source);
  const sourcePath = join(folder, `${temporary}.c`);
  const output = join(folder, `${temporary}.tmp`);
  try {
    await compile(sourcePath, output);
    writeFileSync(sealOf(join(folder, name), output), '');
    renameSync(output, join(folder, name));
    return join(folder, name);
  } finally {
    for (const path of [sourcePath, output]) rmSync(path, { force: true });
  }
}
