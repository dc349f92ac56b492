/** Turns what the schemas find into messages that say what is allowed, and what was probably meant. */
import { z } from 'zod';
import { suggest } from '../../schemas/nearest.js';
import { isMapping } from '../../schemas/values.js';
import type { KeyPath, Problem } from './document.js';

type Issue = z.core.$ZodIssue;

const TYPE_NAMES: Record<string, string> = {
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'a mapping of keys to values',
  record: 'a mapping of names to entries',
};

function shown(value: unknown): string {
  if (Array.isArray(value)) return 'a list';
  if (isMapping(value)) return 'a mapping';
  if (typeof value !== 'string') return String(value);
  return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
}

function oneOf(input: unknown, values: readonly unknown[]): string {
  const words = values.map(String);
  if (input === undefined || input === null) return `missing. Allowed: ${words.join(', ')}`;
  return `${shown(input)} is not allowed${suggest(String(input), words)}`;
}

/** The wording of every issue whose schema has none of its own. */
const wording: z.core.$ZodErrorMap = (issue) => {
  const { input } = issue;
  switch (issue.code) {
    case 'invalid_type': {
      const expected = TYPE_NAMES[issue.expected] ?? issue.expected;
      if (input === undefined || input === null) return `missing; give ${expected}`;
      const comma = issue.expected === 'number' && /^-?\d+,\d+$/.test(String(input));
      return `expected ${expected}, but found ${shown(input)}${comma ? '; write a decimal point' : ''}`;
    }
    case 'invalid_value':
      return oneOf(input, issue.values);
    case 'invalid_union': {
      const options = issue.inst instanceof z.ZodDiscriminatedUnion && issue.inst._zod.propValues.type;
      return options && isMapping(input) ? oneOf(input.type, [...options]) : `${shown(input)} is not allowed here`;
    }
    case 'too_small':
      if (typeof input !== 'number')
        return issue.minimum === 1 ? 'must not be empty' : `needs at least ${issue.minimum} entries`;
      return `must be ${issue.inclusive ? 'at least' : 'greater than'} ${issue.minimum}, but is ${input}`;
    case 'too_big':
      if (typeof input !== 'number') return `has more entries than the limit of ${issue.maximum}`;
      return `must be ${issue.inclusive ? 'at most' : 'less than'} ${issue.maximum}, but is ${input}`;
    case 'not_multiple_of':
      return `must be ${issue.divisor === 2 ? 'even' : `a multiple of ${issue.divisor}`}, but is ${input}`;
    case 'unrecognized_keys':
      // The schema is known only here, so pass its keys on as the message. `explain` turns them into suggestions.
      return issue.inst instanceof z.ZodObject ? Object.keys(issue.inst.shape).join() : '';
    default:
      return undefined;
  }
};

const hasWrongType = (issues: Issue[]) =>
  issues.some(({ path, code }) => path.length === 0 && (code === 'invalid_type' || code === 'invalid_value'));

/** Follows each union into the branch that the user had in mind: of those with the right type, the one with fewest issues. */
function flatten(issues: Issue[], above: KeyPath = []): Issue[] {
  return issues.flatMap((issue) => {
    const path = [...above, ...issue.path];
    const branches = issue.code === 'invalid_union' ? issue.errors.filter((branch) => !hasWrongType(branch)) : [];
    if (branches.length === 0) return [{ ...issue, path }];
    return flatten(branches.toSorted((a, b) => a.length - b.length)[0], path);
  });
}

function explain(issue: Issue): Problem[] {
  if (issue.code !== 'unrecognized_keys') return [{ path: issue.path, message: issue.message }];
  const allowed = issue.message.split(',').filter((key) => key !== '$schema');
  return issue.keys.slice(0, 100).map((key) => {
    let hint = '';
    if (/^\d/.test(key)) hint = ' (a decimal comma? write a point)';
    else if (key === 'for') hint = ' (a loop stands within an entry or a list item, as for: { l: [l1, l2] })';
    else if (/:\S/.test(key)) hint = ' (a colon needs a space after it)';
    return { path: [...issue.path, key], onKey: true, message: `unknown key${hint}${suggest(key, allowed)}` };
  });
}

/** The parsed value, or every problem. `wantText` lists the paths where text was expected, but YAML read a number or a flag. */
export function check<Schema extends z.ZodType>(schema: Schema, data: unknown) {
  const parsed = schema.safeParse(data, { error: wording, reportInput: true });
  const issues = flatten(parsed.error?.issues ?? []).slice(0, 1000);
  const wantText = issues.filter(
    (issue) =>
      issue.code === 'invalid_type' &&
      issue.expected === 'string' &&
      (typeof issue.input === 'number' || typeof issue.input === 'boolean'),
  );
  return { value: parsed.data, problems: issues.flatMap(explain), wantText: wantText.map(({ path }) => path) };
}
