/** Compares a stage with its counterpart on the other side of a diff: what differs, and which inputs to compare next. */
import { basename, relative } from 'node:path';
import type { Json } from '../../../schemas/artifact.js';
import { groupBy } from '../../../schemas/collections.js';
import { listInputs, type Digest, type RecipeKey, type StageRecord } from '../../../schemas/record.js';
import { familyOf } from '../../plan/nodes.js';
import { describeDifference, describeMembers, differences, type Difference } from '../../run/differences.js';
import { isDerived } from '../provenance.js';

/** The records of one side. */
export type Records = (key: RecipeKey) => StageRecord | undefined;

export interface Change {
  /** `output`: the same recipe gave a different output. `unknown`: the record of an input is not in the store. */
  what: 'parameter' | 'file' | 'version' | 'stage' | 'inputs' | 'output' | 'unknown';
  /** The name of the parameter or the input. */
  key?: string;
  before?: Json;
  after?: Json;
  text: string;
}

export interface Comparison {
  changes: Change[];
  /** The stage under which the changes are reported. */
  at: StageRecord;
  next: [RecipeKey, RecipeKey][];
}

interface Input {
  digest: Digest;
  path?: string;
  key?: RecipeKey;
  record?: StageRecord;
}

function inputsOf({ recipe, files, parents }: StageRecord, name: string, records: Records): Input[] {
  const paths = [files?.[name] ?? []].flat();
  const keys = [parents[name] ?? []].flat();
  return [recipe.inputs[name] ?? []].flat().map((digest, index) => {
    const key = keys.at(index);
    return { digest, path: paths.at(index), key, record: key && records(key) };
  });
}

/** Inputs of the two sides are paired by each of these keys in turn, from the strictest to the loosest. */
const PAIRING_KEYS: ((input: Input) => unknown)[] = [
  ({ digest }) => digest,
  ({ path, record }) => path ?? `${record?.trajectory} ${record?.label}`,
  ({ path, record }) => (path ? basename(path) : record?.trajectory),
];

function pairUp(before: Input[], after: Input[]) {
  const pairs: [Input, Input][] = [];
  for (const keyOf of PAIRING_KEYS) {
    const waiting = groupBy(after, keyOf);
    before = before.filter((one) => {
      const other = waiting.get(keyOf(one))?.shift();
      if (other) pairs.push([one, other]);
      return !other;
    });
    after = [...waiting.values()].flat();
  }
  return { pairs, dropped: before, added: after };
}

const shortened = (path: string) => (relative('.', path).startsWith('..') ? path : relative('.', path));

const nameOf = ({ path, record, digest }: Input) => (path ? shortened(path) : (record?.label ?? digest));

/** Drops the inputs of a trajectory that was added or removed whole, since the stage's parameters show that already. */
function onSharedTrajectories(some: Input[], others: Input[]): Input[] {
  const shared = new Set(others.map(({ record }) => record?.trajectory));
  return some.filter(({ record }) => record?.trajectory === undefined || shared.has(record.trajectory));
}

function compareInputs(name: string, before: Input[], after: Input[], isExplained: boolean) {
  const isSingle = before.length === 1 && after.length === 1;
  const { pairs, dropped, added } = isSingle
    ? { pairs: [[before[0], after[0]]], dropped: [], added: [] }
    : pairUp(before, after);
  const changes: Change[] = [];
  const next: Comparison['next'] = [];
  for (const [a, b] of pairs) {
    if (a.digest === b.digest) continue;
    if (a.path && b.path) {
      const text =
        a.path === b.path ? `the content of ${nameOf(a)} has changed` : `it reads ${nameOf(b)}, not ${nameOf(a)}`;
      const [before, after] = [a, b].map(({ path = '', digest }) => ({ path, digest }));
      changes.push({ what: 'file', key: name, before, after, text });
    } else if (a.key && a.record && b.key && b.record) next.push([a.key, b.key]);
    else changes.push({ what: 'unknown', key: name, text: `its ${name} differs, and the store has no record of why` });
  }
  const isFile = [...dropped, ...added].some(({ path }) => path);
  const unpaired = isExplained
    ? [onSharedTrajectories(dropped, after), onSharedTrajectories(added, before)]
    : [dropped, added];
  const [lost, gained] = unpaired.map((some) => [...new Set(some.map(nameOf))]);
  if (lost.length + gained.length > 0) {
    const text = `${name}: ${describeMembers(lost, gained) || `${before.length} → ${after.length}`}`;
    changes.push({ what: isFile ? 'file' : 'inputs', key: name, before: lost, after: gained, text });
  }
  return { changes, next };
}

/** If `outer` is an extra stage, such as a shift, applied to a stage like `inner`, this returns the key of its input. */
function keyWithin(outer: StageRecord, inner: StageRecord, records: Records): RecipeKey | undefined {
  const [key, ...others] = listInputs(outer.parents);
  const isAdded = key && others.length === 0 && outer.kind === inner.kind && records(key)?.kind === inner.kind;
  return isAdded && familyOf(outer.recipe.stage) !== familyOf(inner.recipe.stage) ? key : undefined;
}

/** The keys of an entry that change no number. */
const COSMETIC = /(^|\.)(label|labels|unit)(\.|$)/;

/** A derived result's parameters hold its formulas as machines read them, so its entries are compared instead. */
function parameterDifferences(a: StageRecord, b: StageRecord): Difference[] {
  const ofRecipes = differences(a.recipe.params, b.recipe.params);
  if (!isDerived(b.recipe) || !a.definition || !b.definition) return ofRecipes;
  const edits = differences(a.definition.entry, b.definition.entry).filter(({ key }) => !COSMETIC.test(key));
  // With the same entry, the recipe differs where an input is now made of other results, which that input will show.
  const hasOtherInputs = differences(a.recipe.inputs, b.recipe.inputs).length > 0;
  return edits.length > 0 || hasOtherInputs ? edits : ofRecipes;
}

/** For two records whose outputs differ. */
export function compare([keyA, keyB]: [RecipeKey, RecipeKey], [ofA, ofB]: Records[]): Comparison {
  const [a, b] = [ofA(keyA), ofB(keyB)] as StageRecord[];
  const before = a.recipe;
  const after = b.recipe;
  const changes: Change[] = [];
  if (before.stage !== after.stage) {
    const withinB = keyWithin(b, a, ofB);
    const withinA = keyWithin(a, b, ofA);
    const stages = { what: 'stage', before: before.stage, after: after.stage } as const;
    if (withinB) return { at: b, changes: [{ ...stages, before: null, text: 'is new' }], next: [[keyA, withinB]] };
    if (withinA) return { at: a, changes: [{ ...stages, after: null, text: 'is gone' }], next: [[withinA, keyB]] };
    changes.push({ ...stages, text: `${before.stage} → ${after.stage}` });
  } else if (before.version !== after.version) {
    const text = `version ${before.version} → ${after.version}, since zedtwo or a plug-in has changed how it is computed`;
    changes.push({ what: 'version', before: before.version, after: after.version, text });
  }
  // Different stages or versions are expected to have different parameters, so report only those that both have.
  const isSameCode = changes.length === 0;
  for (const one of parameterDifferences(a, b))
    if (isSameCode || (one.before !== undefined && one.after !== undefined))
      changes.push({ what: 'parameter', ...one, text: describeDifference(one) });

  const isExplained = changes.length > 0;
  const next: Comparison['next'] = [];
  for (const name of new Set([...Object.keys(before.inputs), ...Object.keys(after.inputs)])) {
    const found = compareInputs(name, inputsOf(a, name, ofA), inputsOf(b, name, ofB), isExplained);
    for (const change of found.changes) changes.push(change);
    for (const pair of found.next) next.push(pair);
  }
  // A stage that reads a file is labelled with the name that the file first had, which may be out of date.
  const at = b.files ? { ...b, label: '', trajectory: a.trajectory === b.trajectory ? b.trajectory : undefined } : b;
  if (changes.length + next.length > 0) return { at, changes, next };
  if (keyA !== keyB) return { at: b, next, changes: [{ what: 'inputs', text: 'its inputs are in another order' }] };
  const [was, is] = [a, b].map(({ notes }) => notes.method ?? null);
  const how = was === is ? '' : `, by another method (${was ?? 'not recorded'} → ${is ?? 'not recorded'})`;
  const text = `the same recipe gave a different output${how}`;
  return { at: b, next, changes: [{ what: 'output', before: was, after: is, text }] };
}
