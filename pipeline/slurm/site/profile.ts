/** The site profile: the settings that belong to a cluster and not to a study. None of them is part of a recipe. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { Refusal } from '../../../schemas/errors.js';
import { isMapping, parsedNumber } from '../../../schemas/values.js';
import { commandProblem } from '../../run/hadrons/command.js';
import { StudyDocument } from '../../study/document.js';
import { check } from '../../study/issues.js';
import { refusal } from '../../study/refusal.js';
import { readText } from '../../study/text-file.js';
import { memberOf, plainData, type KeyPath, type Typed } from '../../study/typed.js';

const MINUTES_IN = { s: 1 / 60, m: 1, h: 60, d: 1440 };

/** Reads any of sbatch's six forms of a time, and also `90m`, `12 h` or `2 days`. It rounds up to whole minutes. */
export function parseMinutes(text: string): number | undefined {
  const withUnit = /^(\d+(?:\.\d+)?)\s*(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?)$/i.exec(text);
  if (withUnit) return Math.ceil(Number(withUnit[1]) * MINUTES_IN[withUnit[2][0].toLowerCase() as 's'] - 1e-9);
  const [, days, clock] = /^(?:(\d+)-)?(\d+(?::\d+){0,2})$/.exec(text) ?? [];
  if (!clock) return undefined;
  const parts = clock.split(':').map(Number);
  const [hours, minutes = 0, seconds = 0] = days !== undefined || parts.length === 3 ? parts : [0, ...parts];
  return MINUTES_IN.d * Number(days ?? 0) + 60 * hours + minutes + Math.ceil(seconds / 60);
}

/** Reads a size as Slurm does: units are powers of 1024, and a number without a unit is in mebibytes. */
export function parseMebibytes(text: string): number | undefined {
  const [, amount, unit = 'm'] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?)?$/i.exec(text) ?? [];
  return amount ? Math.ceil(Number(amount) * 1024 ** ('kmgt'.indexOf(unit.toLowerCase()) - 1)) : undefined;
}

/** A key whose value is read by `parse`, which returns undefined for a value that is not allowed. */
const parsedBy = <Value>(parse: (text: string) => Value | undefined, expected: string) =>
  z.unknown().transform((given, context) => {
    const value = typeof given === 'object' ? undefined : parse(String(given).trim());
    if (value !== undefined) return value;
    context.addIssue(`expected ${expected}`);
    return z.NEVER;
  });

const time = parsedBy((text) => {
  const minutes = parseMinutes(text) ?? NaN;
  return minutes >= 1 && minutes <= 365 * MINUTES_IN.d ? minutes : undefined;
}, 'a time from a minute to a year, such as 12:00:00 or 90m');

const memory = parsedBy((text) => {
  if (/^(none|false)$/i.test(text)) return 'none' as const;
  const mebibytes = parseMebibytes(text) ?? NaN;
  return mebibytes === 0 || (mebibytes >= 100 && mebibytes <= 2 ** 30) ? mebibytes : undefined;
}, "a size of at least 100M, with its unit, such as 8G; 0 for all of a node's memory; or none");

const oneLine = z
  .string()
  .trim()
  .min(1)
  .regex(/^\P{Cc}*$/u, 'must be one line');
const count = (least: number, most: number) => parsedNumber(z.int().min(least).max(most));
const oneOrList = <Item extends z.ZodType>(item: Item) =>
  z.preprocess((value) => [value].flat(), z.array(item)).default([]);

/** zedtwo sets these itself, or could not follow a job that had them. sbatch accepts any abbreviation of them too. */
const RESERVED_OPTIONS = [
  ...'partition account qos time mem mem-per-cpu cpus-per-task array job-name output error chdir dependency'.split(' '),
  ...'nodes ntasks begin hold wait wrap clusters test-only quiet requeue no-requeue open-mode'.split(' '),
];

const option = oneLine
  .regex(/^--[a-z][a-z-]*(=.+)?$/, 'expected one long option of sbatch, such as --constraint=avx512')
  .refine(
    (text) => !RESERVED_OPTIONS.some((name) => `--${name}`.startsWith(text.split('=')[0])),
    'zedtwo sets this option itself; use the keys partition, account, qos, time, memory, cores, nodes and ranks',
  );

const hadronsCommand = oneLine.superRefine((text, context) => {
  const problem = commandProblem(text);
  if (problem) context.addIssue(problem);
});

const profile = z.strictObject({
  partition: oneLine.optional(),
  account: oneLine.optional(),
  qos: oneLine.optional(),
  /** In minutes. */
  time: time.optional(),
  /** In mebibytes. As for sbatch, 0 is all of a compute node's memory. With `none`, jobs are sent without `--mem`. */
  memory: memory.optional(),
  cores: count(1, 1024).optional(),
  /** Whether a job has a compute node to itself, for sites whose Slurm settings do not show it. */
  wholeNodes: z.boolean().optional(),
  /** The command of `--hadrons`. Unlike the other keys, it holds for local runs too. */
  hadrons: hadronsCommand.optional(),
  /** The compute nodes, MPI ranks and GPUs of one task that launches Hadrons. */
  nodes: count(1, 1e5).optional(),
  ranks: count(1, 1e6).optional(),
  gpus: count(0, 1e6).optional(),
  stewardPartition: oneLine.optional(),
  stewardQos: oneLine.optional(),
  maxRunning: count(1, 1e6).optional(),
  maxSubmitted: count(3, 1e6).optional(),
  retries: count(0, 100).default(3),
  setup: oneOrList(z.string().regex(/^[^\0]*$/, 'must be text')),
  options: oneOrList(option),
  node: oneLine.optional(),
  /** The longest pause between two calls of squeue, in seconds. */
  poll: parsedNumber(z.number().min(1).max(3600)).default(60),
  /** The seconds that a file written on one machine may take to become visible on another. */
  fileDelay: parsedNumber(z.number().min(0).max(3600)).default(90),
});

export type Profile = z.output<typeof profile>;

const defaultProfilePath = () =>
  join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'zedtwo', 'slurm.yaml');

/** YAML must not turn these into numbers or booleans: an account may be called 0042, and a set-up line may be `true`. */
function textPathsIn(typed: Typed): KeyPath[] {
  const setup = memberOf(typed, 'setup');
  const lines = Array.isArray(setup) ? setup.map((_, line) => ['setup', line]) : [];
  return [...['partition', 'account', 'qos', 'stewardPartition', 'stewardQos', 'setup'].map((key) => [key]), ...lines];
}

function readProfile(path: string, document: StudyDocument): Profile {
  const { data: typed, problems } = document.read();
  const data = plainData(typed, textPathsIn(typed));
  if (data !== null && !isMapping(data)) throw new Refusal(`${path}: a profile is a mapping, such as "partition: cpu"`);
  // A known key with an empty value counts as absent.
  const given = Object.entries(data ?? {}).filter(([key, value]) => value !== null || !(key in profile.shape));
  const checked = check(profile, Object.fromEntries(given));
  if (checked.value && problems.length === 0) return checked.value;
  throw refusal(path, document, [...problems, ...checked.problems]);
}

const existingDefault = () => (existsSync(defaultProfilePath()) ? defaultProfilePath() : undefined);

/** Without a file, the site's defaults apply. The SBATCH_* variables supply what the profile leaves out. */
export function loadProfile(path = existingDefault()): Profile {
  const { SBATCH_PARTITION: partition, SBATCH_ACCOUNT: account, SBATCH_QOS: qos } = process.env;
  const inherited = { partition: partition || undefined, account: account || undefined, qos: qos || undefined };
  if (path === undefined) return { ...inherited, ...profile.parse({}) };
  const document = new StudyDocument(readText(path, 'profile'));
  const syntax = document.syntaxProblems();
  if (syntax.length > 0) throw refusal(path, document, syntax);
  return { ...inherited, ...readProfile(path, document) };
}

/** The profile's command for Hadrons. A profile that has no such key is not checked, since a local run needs none of it. */
export function hadronsInProfile(path = existingDefault()): string | undefined {
  const mayHaveKey = path !== undefined && /hadrons/i.test(readText(path, 'profile'));
  return mayHaveKey ? loadProfile(path).hadrons : undefined;
}
