/** Times whole programs, each in a process of its own, and finds their peak memory. */
import { execFile } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { medianBy, sumOf } from '../../schemas/collections.js';
import { Failure } from '../../schemas/errors.js';
import type { Figure } from './timer.js';

type Timing = Omit<Figure, 'what'>;

const PROGRAM = fileURLToPath(new URL('../cli/main.js', import.meta.url));

/** Linux's `maxRSS` would include what this process held when it started the other, so the peak is read from /proc there. */
const TELL_MEMORY = `
  import { existsSync, readFileSync } from 'node:fs';
  const status = '/proc/self/status';
  const peak = () => existsSync(status) && /VmHWM:\\s*(\\d+)/.exec(readFileSync(status, 'utf8'))?.[1];
  process.on('exit', () => console.error(1024 * (peak() || process.resourceUsage().maxRSS)));`;

/** The user's settings and proxies must not reach a benchmark. */
const plainEnvironment = () =>
  Object.fromEntries(Object.entries(process.env).filter(([name]) => !/^ZEDTWO_|_proxy$/i.test(name)));

export async function timeProgram(program: string, words: string[]) {
  const started = performance.now();
  const printed = await promisify(execFile)(program, words, { env: plainEnvironment(), maxBuffer: Infinity }).catch(
    (error: Error) => {
      throw new Failure(`the benchmark could not run ${program}: ${error.message}`);
    },
  );
  return { ...printed, seconds: (performance.now() - started) / 1000 };
}

/** `expect` sees the JSON that the script printed, so that a wrong answer is never timed. */
export async function timeScript<Printed>(words: string[], expect: (printed: Printed) => boolean): Promise<Timing> {
  const preload = `data:text/javascript,${encodeURIComponent(TELL_MEMORY)}`;
  const { stdout, stderr, seconds } = await timeProgram(process.execPath, ['--import', preload, ...words]);
  if (!expect(JSON.parse(stdout))) throw new Failure(`the benchmark's ${words.join(' ')} went wrong:\n${stderr}`);
  return { seconds, memory: Number(stderr.trim().split('\n').at(-1)) };
}

export const timeCommand = <Printed>(words: string[], expect: (printed: Printed) => boolean) =>
  timeScript([PROGRAM, ...words, '--json'], expect);

/** Times a `zedtwo run` in which `count` stages must run. */
export const timeRun = (study: string, options: string[], count: number) =>
  timeCommand<{ stages: Record<string, { ran: number }> }>(
    ['run', study, ...options],
    ({ stages }) => sumOf(Object.values(stages), ({ ran }) => ran) === count,
  );

/** The turn whose time is the median, with its own memory. */
export async function medianTurn(count: number, time: (turn: number) => Promise<Timing>): Promise<Timing> {
  const turns = [];
  for (let turn = 0; turn < count; turn++) turns.push(await time(turn));
  return medianBy(turns, ({ seconds }) => seconds) as Timing;
}

/** Runs each part in a temporary folder of its own. */
export async function figuresOf<Scale>(
  parts: ((folder: string, scale: Scale) => AsyncIterable<Figure>)[],
  scale: Scale,
) {
  const top = mkdtempSync(join(tmpdir(), 'zedtwo-bench-'));
  const figures: Figure[] = [];
  try {
    for (const part of parts) {
      mkdirSync(join(top, part.name));
      for await (const figure of part(join(top, part.name), scale)) figures.push(figure);
    }
  } finally {
    rmSync(top, { recursive: true, force: true });
  }
  return figures;
}
