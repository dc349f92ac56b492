/** `zedtwo run`, for programs. */
import { z } from 'zod';
import { openRemotes } from '../../artifacts/remote/open.js';
import type { Json } from '../../schemas/artifact.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import type { Summary } from '../../stages/support/data/result.js';
import { loadKinds } from '../kinds/index.js';
import { solverFor } from '../run/hadrons/command.js';
import { runLocally } from '../run/local.js';
import { noteRun } from '../run/note-run.js';
import { summarise } from '../run/outcome/summary.js';
import { formatFailures } from '../run/outcome/text.js';
import type { RunLog } from '../run/schedule/runner.js';
import { openSession, type Session } from '../run/session.js';
import { toStderr } from '../terminal.js';

/** The options of the command line. The ZEDTWO_* variables that set them there are not read here. */
export interface Options {
  store?: string;
  alsoRead?: string[];
  /** The files of `--plugin`. */
  plugins?: string[];
  /** Values for some of the study's `vars`, as `--set` gives them. */
  set?: Record<string, Json>;
  jobs?: number;
  threads?: number;
  backend?: 'auto' | 'native' | 'wasm';
  /** The command of `--hadrons`. The site profile is not read here. */
  hadrons?: string;
  /** In bytes. */
  maxSize?: number;
  /** Ends the run at once. All that had finished is kept. */
  signal?: AbortSignal;
  /** Receives notices and failures. If it is given, no progress is written to stderr. */
  say?: (message: string) => void;
}

/** The keys of `run --json`. */
export interface Outcome {
  stages: Record<string, { ran: number; cached: number; failed: number; seconds: number }>;
  measurements: Record<string, { artifact: string; path: string }>;
  results: Record<string, Summary & { artifact: string; path: string }>;
  /** Absent if the study has none. A value is null where the study leaves its cell empty. */
  tables?: Record<
    string,
    { title: string; columns: string[]; rows: { label: string[]; values: (Record<string, unknown> | null)[] }[] }
  >;
  warnings: string[];
}

const count = z.int().min(1).max(1024);
const knownOptions = z
  .strictObject({
    store: z.string().min(1),
    alsoRead: z.array(z.string()),
    plugins: z.array(z.string().min(1)),
    only: z.array(z.string()),
    set: z.record(z.string(), z.json()),
    jobs: count,
    threads: count,
    backend: z.enum(['auto', 'native', 'wasm']),
    hadrons: z.string(),
    maxSize: z.number().positive(),
    signal: z.instanceof(AbortSignal),
    say: z.custom((value) => typeof value === 'function', 'give a function'),
  })
  .partial();

/** The options as the session and the runner take them. */
export async function settingsOf<Given extends Options>(options: Given) {
  const [issue] = knownOptions.safeParse(options).error?.issues ?? [];
  if (issue) throw new Refusal(`${['options', ...issue.path].join('.')}: ${issue.message}`);
  const { say } = options;
  const ignore = () => undefined;
  return {
    ...options,
    ...solverFor(options.hadrons, 'options.hadrons'),
    kinds: await loadKinds(options.plugins),
    alsoRead: await openRemotes(options.alsoRead ?? [], { say: say ?? toStderr, signal: options.signal }),
    observer: say && { say, started: ignore, advanced: ignore, ended: ignore },
  };
}

/** Throws a `Failure` unless all that was asked for is in the store. */
export async function outcomeOf(session: Session, log: RunLog): Promise<Outcome> {
  const summary = await summarise(session, log);
  const { stages, measurements, results, tables, warnings, failures } = summary.json;
  const failed = formatFailures(summary);
  const first = failures.slice(0, 1).map(({ stage, label, message }) => `${stage}, ${label}: ${message}`);
  if (failed) throw new Failure([...first, failed].join('\n'));
  return { stages, measurements, results, ...(tables && { tables }), warnings };
}

/** Computes what the study file lacks: all of it, or the results and measurements named in `only`. */
export async function run(study: string, options: Options & { only?: string[] } = {}): Promise<Outcome> {
  const settings = await settingsOf(options);
  const session = openSession(study, 'create', settings);
  const log = await runLocally(session, settings);
  noteRun(session, [...log.ran.keys()]);
  return outcomeOf(session, log);
}
