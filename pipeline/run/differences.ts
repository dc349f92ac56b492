/** How two studies, or the parameters of two stages, differ. */
import { canonicalJson } from '../../artifacts/recipe.js';
import type { Json } from '../../schemas/artifact.js';
import { mapValues } from '../../schemas/collections.js';
import { isMapping } from '../../schemas/values.js';
import { firstFew } from '../plan/numbered-files.js';
import { schemaFor, type StudyKinds } from '../study/kinds.js';

const LONGEST_VALUE = 60;
/** A shorter list, such as a fit range or a lattice, is shown whole. */
const LONG_LIST = 5;

export interface Difference {
  /** With dots, such as `quarks.l.mass`. */
  key: string;
  before?: Json;
  after?: Json;
}

/** What a study says, and what the other studies of its project say, by their names. */
export interface Specs {
  spec: Json;
  otherSpecs?: Record<string, Json>;
}

export interface Edit extends Difference {
  /** Absent for the study that is run. */
  study?: string;
}

const isTable = (value?: Json): value is Json[] => Array.isArray(value) && value.some(isMapping);

export function differences(before: Json | undefined, after: Json | undefined, key = ''): Difference[] {
  if (canonicalJson(before) === canonicalJson(after)) return [];
  if (isTable(before) && isTable(after) && before.length === after.length)
    return before.flatMap((row, place) => differences(row, after[place], `${key}.${place}`));
  if (!isMapping(before) || !isMapping(after)) return [{ key, before, after }];
  const at = (mapping: object, name: string) =>
    Object.hasOwn(mapping, name) ? (mapping as Record<string, Json>)[name] : undefined;
  return [...new Set([...Object.keys(after), ...Object.keys(before)])].flatMap((name) =>
    differences(at(before, name), at(after, name), key ? `${key}.${name}` : name),
  );
}

/** Adds today's defaults to a study that an earlier zedtwo registered, so that a newly added key does not look like an edit. */
export function withDefaults({ spec, otherSpecs }: Specs, kinds: StudyKinds): Specs {
  const schema = schemaFor(kinds);
  const completed = (one: Json) => (schema.safeParse(one).data ?? one) as Json;
  return { spec: completed(spec), otherSpecs: otherSpecs && mapValues(otherSpecs, completed) };
}

/** The edits of the study itself, and then those of each other study that both projects have. */
export function editsBetween(before: Specs, after: Specs): Edit[] {
  const othersBefore = new Map(Object.entries(before.otherSpecs ?? {}));
  const ofOthers = Object.entries(after.otherSpecs ?? {}).flatMap(([study, spec]) =>
    differences(othersBefore.get(study) ?? spec, spec).map((difference) => ({ ...difference, study })),
  );
  return [...differences(before.spec, after.spec), ...ofOthers];
}

function formatValue(value: Json | undefined) {
  if (value === undefined) return 'none';
  const text = typeof value === 'string' ? value : canonicalJson(value).replaceAll(',', ', ');
  return text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE / 2)} … ${text.slice(-LONGEST_VALUE / 2)}` : text;
}

/** `7400 dropped; 7500, 7600 added`, or nothing where both have the same items. */
export function describeMembers(before: string[], after: string[]): string {
  const lacking = (some: string[], others: Set<string>) => [...new Set(some)].filter((one) => !others.has(one));
  return Object.entries({ dropped: lacking(before, new Set(after)), added: lacking(after, new Set(before)) })
    .flatMap(([verb, items]) => (items.length > 0 ? `${firstFew(items)} ${verb}` : []))
    .join('; ');
}

/** Such as `quarks.l.mass: 0.04 → 0.02`. */
export function describeDifference({ key, before, after }: Difference): string {
  if (before === undefined && isMapping(after)) return `${key} is new`;
  if (after === undefined && isMapping(before)) return `${key} is gone`;
  if (isTable(before) && isTable(after)) return `${key}: ${before.length} → ${after.length} of them`;
  if (Array.isArray(before) && Array.isArray(after)) {
    const isLong = Math.max(before.length, after.length) >= LONG_LIST || /(trajectories|except)$/.test(key);
    const members = isLong && describeMembers(before.map(formatValue), after.map(formatValue));
    if (members) return `${key}: ${members}`;
  }
  return `${key}: ${formatValue(before)} → ${formatValue(after)}`;
}

/** Such as `kaons.yaml: quarks.l.mass: 0.04 → 0.02`. */
export const describeEdit = (edit: Edit) => (edit.study ? `${edit.study}: ` : '') + describeDifference(edit);
