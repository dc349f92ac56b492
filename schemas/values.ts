/** Parses values as people type them. Each schema accepts every usual notation, and gives one canonical value. */
import { homedir } from 'node:os';
import { z } from 'zod';
import { sumOf } from './collections.js';

/** The longest list that a study may give or imply for one key. */
export const MAX_LIST = 100_000;

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;

/** Reads `0500` (never octal), `1.0D-03` and a typeset minus sign; turns −0 into 0. Anything else is left as it is. */
function readNumber(value: unknown): unknown {
  if (typeof value === 'number') return value + 0;
  if (typeof value !== 'string') return value;
  const text = value.trim().replaceAll('−', '-');
  return NUMBER.test(text) ? Number(text.replace(/d/i, 'e')) + 0 : value;
}

/** A number in any notation: `spelledNumber(z.int().positive())`. */
export const parsedNumber = <Schema extends z.ZodType>(schema: Schema) => z.preprocess(readNumber, schema);

export const anyNumber = parsedNumber(z.number());
export const anyInteger = parsedNumber(z.int());

/** A name, which YAML reads as a number if it looks like one. */
export const anyName = z.preprocess((value) => (typeof value === 'number' ? String(value) : value), z.string().min(1));

const FLAGS = new Map(Object.entries({ true: true, yes: true, on: true, false: false, no: false, off: false }));

export const readFlag = (value: unknown): unknown =>
  typeof value === 'string' ? (FLAGS.get(value.toLowerCase()) ?? value) : value;

/** true or false; also yes, no, on and off. */
export const flag = z.preprocess(readFlag, z.boolean());

const normalised = (word: string) => word.toLowerCase().replace(/[\s_-]/g, '');

/** The one of `words` that `value` matches, ignoring letter case, spaces and hyphens; else `value` itself. */
export const canonicalWord = (words: readonly string[], value: unknown): unknown =>
  typeof value === 'string' ? (words.find((word) => normalised(word) === normalised(value)) ?? value) : value;

/** One of `words`, in any letter case. */
export const anyCase = <const Words extends readonly [string, ...string[]]>(words: Words) =>
  z.preprocess((value) => canonicalWord(words, value), z.enum(words));

export const isMapping = (value: unknown): value is Record<string, unknown> =>
  typeof value === 'object' && value !== null && !Array.isArray(value);

/** The keys of one kind of entry, which its `type` (a literal or an enum) tells from the others. */
export type KindSchema = z.ZodObject<{ type: z.ZodLiteral<string> | z.ZodEnum<Record<string, string>> }>;

export const typesOf = ({ shape: { type } }: KindSchema): string[] =>
  type instanceof z.ZodEnum ? type.options : [...type.values];

/** An entry of any one of the kinds, whose `type` may be in any letter case. `Common` is what all of them have. */
export function byType<Common>(options: KindSchema[]) {
  const types = options.flatMap(typesOf);
  return z.preprocess(
    (value) => (isMapping(value) && 'type' in value ? { ...value, type: canonicalWord(types, value.type) } : value),
    z.discriminatedUnion('type', options as [KindSchema, ...KindSchema[]]),
  ) as z.ZodType as z.ZodType<Common>;
}

/** A list that is not empty; a single value stands for a list of one. */
export const listOf = <Item extends z.ZodType>(item: Item) =>
  z
    .preprocess(
      (value) => (value === undefined || Array.isArray(value) ? value : [value]),
      z.array(item).min(1).max(MAX_LIST),
    )
    .meta({ alsoSpelled: 'item' });

const readRange = (value: unknown) => {
  if (isMapping(value) && Object.keys(value).sort().join() === 'from,to') return [value.from, value.to];
  const single = Array.isArray(value) && value.length === 1 ? value[0] : value;
  const ends = typeof single === 'string' && /^\s*(\d+)\s*(?:-{1,2}|–|—|\.{2,3}|:|to)\s*(\d+)\s*$/.exec(single);
  return ends ? ends.slice(1) : value;
};

const timeSlice = parsedNumber(z.int().nonnegative());

/** An inclusive range of time slices: `[11, 16]` or `11-16`. */
export const range = z
  .preprocess(
    readRange,
    z
      .tuple([timeSlice, timeSlice], 'expected a range, such as [11, 16] or 11-16')
      .refine(([first, last]) => first <= last, 'a range must not end before it starts'),
  )
  .meta({ alsoSpelled: 'text' });

/** Trajectory numbers, time slices and hits are stored as 32-bit integers. */
export const wholeNumber = parsedNumber(z.int().min(0).max(2_147_483_647));

const progression = z
  .strictObject({
    from: wholeNumber.describe('The first number.'),
    to: wholeNumber.describe('The last number, or a bound on it.'),
    step: parsedNumber(z.int().positive()).default(1).describe('The distance between numbers.'),
  })
  .superRefine(({ from, to, step }, context) => {
    if (to < from) context.addIssue(`"to" (${to}) is below "from" (${from})`);
    if ((to - from) / step >= MAX_LIST) context.addIssue(`this spans more numbers than the limit of ${MAX_LIST}`);
  });

/** Refuses a list in which an entry comes twice, since it would be counted twice. */
export function refuseRepeats(values: unknown[], context: z.RefinementCtx): void {
  const seen = new Set<string>();
  for (const [index, value] of values.entries()) {
    const text = JSON.stringify(value);
    if (seen.has(text)) context.addIssue({ code: 'custom', path: [index], message: `${text} is listed twice` });
    seen.add(text);
  }
}

/** `7-9` as `{ from, to }`. Anything else is left as it is. */
function readProgression(value: unknown): unknown {
  const ends = typeof value === 'string' ? readRange(value) : value;
  return ends !== value && Array.isArray(ends) ? { from: ends[0], to: ends[1] } : value;
}

function readSelection(value: unknown): unknown {
  const given = readProgression(value);
  return given === undefined || isMapping(given) || Array.isArray(given) ? given : [given];
}

const numberOrRange = z
  .preprocess(readProgression, z.union([wholeNumber, progression], 'expected a whole number, or a range such as 7-9'))
  .meta({ alsoSpelled: 'text' });

const countIn = (item: z.output<typeof numberOrRange>) =>
  typeof item === 'number' ? 1 : Math.floor((item.to - item.from) / item.step) + 1;

const numbersIn = (item: z.output<typeof numberOrRange>) =>
  typeof item === 'number' ? [item] : Array.from({ length: countIn(item) }, (_, k) => item.from + k * item.step);

function risingNumbers(items: z.output<typeof numberOrRange>[], context: z.RefinementCtx): number[] {
  if (sumOf(items, countIn) > MAX_LIST) {
    context.addIssue(`this spans more numbers than the limit of ${MAX_LIST}`);
    return [];
  }
  const seen = new Set<number>();
  for (const [index, numbers] of items.map(numbersIn).entries()) {
    const repeated = numbers.find((n) => seen.has(n));
    if (repeated !== undefined)
      context.addIssue({ code: 'custom', path: [index], message: `${repeated} is listed twice` });
    for (const n of numbers) seen.add(n);
  }
  return [...seen].sort((a, b) => a - b);
}

const selectionOf = (fewest: number) =>
  z
    .preprocess(readSelection, z.union([z.array(numberOrRange).min(fewest).max(MAX_LIST), progression]))
    .transform((given, context) => risingNumbers([given].flat(), context))
    .meta({ alsoSpelled: 'text' });

/** Trajectories, times or hits: one number, `0-3`, `{ from, to, step }`, or a list of those. Gives the numbers in rising order. */
export const selection = selectionOf(1);

/** The trajectories to leave out. The list may be empty, since a variable may have to stand for none. */
export const except = selectionOf(0)
  .optional()
  .describe('Trajectories to leave out, in every chain, such as `[3, 7-9]`.');

/** A site (x, y, z, t). */
export const site = z.tuple([anyInteger, anyInteger, anyInteger, anyInteger], 'expected four integers [x, y, z, t]');

/** A list of sites; one site stands for a list of one. Gives them in the order of t, z, y and x. */
export const siteList = z
  .preprocess(
    (value) => (Array.isArray(value) && value.length > 0 && !value.some(Array.isArray) ? [value] : value),
    z.array(site).min(1).max(MAX_LIST).superRefine(refuseRepeats),
  )
  .transform((sites) => sites.toSorted((a, b) => a[3] - b[3] || a[2] - b[2] || a[1] - b[1] || a[0] - b[0]))
  .meta({ alsoSpelled: 'item' });

/** A twist, in units of 2π / L along x, y and z. */
export const threeNumbers = z.tuple([anyNumber, anyNumber, anyNumber], 'expected three numbers [x, y, z]');

/** A Fourier momentum, in the same units. */
export const threeIntegers = z.tuple([anyInteger, anyInteger, anyInteger], 'expected three integers [x, y, z]');

function readExtents(value: unknown): unknown {
  if (typeof value !== 'string') return value;
  const cube = /^\s*(\d+)\s*(?:\^3|³)\s*[x×*]\s*(\d+)\s*$/i.exec(value);
  return cube ? [cube[1], cube[1], cube[1], cube[2]] : value.trim().split(/[x×*,\s]+/i);
}

const extent = parsedNumber(z.int().positive());

/** The extents of a lattice: `[16, 16, 16, 32]`, `16x16x16x32` or `16^3x32`. */
export const extents = z
  .preprocess(
    readExtents,
    z.tuple([extent, extent, extent, extent], 'expected four extents, such as [16, 16, 16, 32] or 16x16x16x32'),
  )
  .meta({ alsoSpelled: 'text' });

/** A path, in which a leading `~` is the home folder. The planner resolves it against the study's folder. */
export const filePath = z
  .string()
  .min(1)
  .refine((path) => !path.includes('\0'), 'a path cannot hold a NUL character')
  .transform((path) => path.replace(/^~(?=$|\/)/, () => homedir()));
