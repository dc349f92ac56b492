/** The site profile: all that belongs to a cluster and not to a study. None of it reaches a recipe. */
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { Refusal } from '../../../schemas/errors.js';
import { isMapping, spelledNumber } from '../../../schemas/spelling.js';
import { StudyDocument } from '../../study/document.js';
import { check } from '../../study/issues.js';
import { refusal } from '../../study/refusal.js';
import { readText } from '../../study/text-file.js';

const MINUTES_IN = { s: 1 / 60, m: 1, h: 60, d: 1440 };

/** Whole minutes in any of sbatch's six forms of a time, or in `90m`, `12 h` or `2 days`. */
export function parseMinutes(text: string): number | undefined {
  const worded = /^(\d+(?:\.\d+)?)\s*(s|secs?|seconds?|m|mins?|minutes?|h|hrs?|hours?|d|days?)$/i.exec(text);
  if (worded) return Math.ceil(Number(worded[1]) * MINUTES_IN[worded[2][0].toLowerCase() as 's'] - 1e-9);
  const [, days, clock] = /^(?:(\d+)-)?(\d+(?::\d+){0,2})$/.exec(text) ?? [];
  if (!clock) return undefined;
  const parts = clock.split(':').map(Number);
  const [hours, minutes = 0, seconds = 0] = days !== undefined || parts.length === 3 ? parts : [0, ...parts];
  return 1440 * Number(days ?? 0) + 60 * hours + minutes + Math.ceil(seconds / 60);
}

/** As Slurm reads a size: in powers of 1024, and in mebibytes where there is no unit. */
export function parseMebibytes(text: string): number | undefined {
  const [, amount, unit = 'm'] = /^(\d+(?:\.\d+)?)\s*(?:([kmgt])(?:i?b)?)?$/i.exec(text) ?? [];
  return amount ? Math.ceil(Number(amount) * 1024 ** ('kmgt'.indexOf(unit.toLowerCase()) - 1)) : undefined;
}

const amount = (parse: (text: string) => number | undefined, expected: string, least: number, most: number) =>
  z.unknown().transform((given, context) => {
    const value = typeof given === 'object' ? undefined : parse(String(given).trim());
    if (value !== undefined && value >= least && value <= most) return value;
    context.addIssue(`expected ${expected}`);
    return z.NEVER;
  });

const word = z
  .string()
  .trim()
  .min(1)
  .regex(/^\P{Cc}*$/u, 'must be one line');
const count = (least: number, most: number) => spelledNumber(z.int().min(least).max(most));
const several = <Item extends z.ZodType>(item: Item) =>
  z.preprocess((value) => [value].flat(), z.array(item)).default([]);

/** The executor sets these itself, or could not follow a job that had them. sbatch also takes their beginnings. */
const OWN_OPTIONS = [
  ...'partition account qos time mem mem-per-cpu cpus-per-task array job-name output error chdir dependency'.split(' '),
  ...'nodes ntasks begin hold wait wrap clusters test-only quiet requeue no-requeue open-mode'.split(' '),
];

const option = word
  .regex(/^--[a-z][a-z-]*(=.+)?$/, 'expected one long option of sbatch, such as --constraint=avx512')
  .refine(
    (text) => !OWN_OPTIONS.some((own) => `--${own}`.startsWith(text.split('=')[0])),
    'zedtwo sets this option itself; use the keys partition, account, qos, time, memory and cores',
  );

const profile = z.strictObject({
  partition: word.optional(),
  account: word.optional(),
  qos: word.optional(),
  /** In minutes. */
  time: amount(parseMinutes, 'a time from a minute to a year, such as 12:00:00 or 90m', 1, 525_600).optional(),
  /** In mebibytes. As for sbatch, 0 is all of a node's. With `none`, jobs name no memory. */
  memory: z
    .unknown()
    .transform((given, context) => {
      const text = typeof given === 'object' ? '' : String(given).trim();
      if (/^(none|false)$/i.test(text)) return 'none' as const;
      const value = parseMebibytes(text);
      if (value !== undefined && (value === 0 || (value >= 100 && value <= 2 ** 30))) return value;
      context.addIssue("expected a size of at least 100M, with its unit, such as 8G; 0 for all of a node's; or none");
      return z.NEVER;
    })
    .optional(),
  cores: count(1, 1024).optional(),
  /** Whether a job has a node to itself, where Slurm's settings do not show it. */
  wholeNodes: z.boolean().optional(),
  stewardPartition: word.optional(),
  stewardQos: word.optional(),
  maxRunning: count(1, 1e6).optional(),
  maxSubmitted: count(3, 1e6).optional(),
  retries: count(0, 100).default(3),
  setup: several(z.string().regex(/^[^\0]*$/, 'must be text')),
  options: several(option),
  node: word.optional(),
  /** Seconds between questions to Slurm. */
  poll: spelledNumber(z.number().min(1).max(3600)).default(60),
  /** Seconds that a file written on one node may take to show on another. */
  fileDelay: spelledNumber(z.number().min(0).max(3600)).default(90),
});

export type Profile = z.output<typeof profile>;

const defaultProfilePath = () =>
  join(process.env.XDG_CONFIG_HOME || join(homedir(), '.config'), 'zedtwo', 'slurm.yaml');

function readProfile(path: string, document: StudyDocument): Profile {
  const { data, problems } = document.read();
  if (data !== null && !isMapping(data)) throw new Refusal(`${path}: a profile is a mapping, such as "partition: cpu"`);
  const given = Object.entries(data ?? {}).filter(([key, value]) => value !== null || !(key in profile.shape));
  const checked = check(profile, Object.fromEntries(given));
  if (checked.value && problems.length === 0) return checked.value;
  throw refusal(path, document, [...problems, ...checked.problems]);
}

/** With no file at all, the site's own defaults hold. sbatch's variables fill in what the profile leaves out. */
export function loadProfile(path = existsSync(defaultProfilePath()) ? defaultProfilePath() : undefined): Profile {
  const { SBATCH_PARTITION: partition, SBATCH_ACCOUNT: account, SBATCH_QOS: qos } = process.env;
  const inherited = { partition: partition || undefined, account: account || undefined, qos: qos || undefined };
  if (path === undefined) return { ...inherited, ...profile.parse({}) };
  const document = new StudyDocument(readText(path, 'profile'));
  const syntax = document.syntaxProblems();
  if (syntax.length > 0) throw refusal(path, document, syntax);
  // An account may be called 0042, and a set-up line may be `true`.
  const { data } = document.read();
  const given = isMapping(data) ? data : {};
  for (const key of ['partition', 'account', 'qos', 'stewardPartition', 'stewardQos', 'setup'])
    if ((given[key] ?? null) !== null) document.keepAsText([key]);
  if (Array.isArray(given.setup)) given.setup.forEach((_, line) => document.keepAsText(['setup', line]));
  return { ...inherited, ...readProfile(path, document) };
}
