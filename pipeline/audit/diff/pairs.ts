/** One stage of one ancestry beside its counterpart in another: what differs there, and which inputs to look at next. */
import { basename, relative } from 'node:path';
import type { Json } from '../../../schemas/artifact.js';
import { groupBy } from '../../../schemas/collections.js';
import { listInputs, type Digest, type RecipeKey, type StageRecord } from '../../../schemas/record.js';
import { familyOf } from '../../plan/nodes.js';
import { describeDifference, describeMembers, differences } from '../../run/differences.js';

/** The records of one side. */
export type Records = (key: RecipeKey) => StageRecord | undefined;

export interface Change {
  /** `output` is another output of the same recipe; `unknown` an input whose record is not in the store. */
  what: 'parameter' | 'file' | 'version' | 'stage' | 'inputs' | 'output' | 'unknown';
  /** Of a parameter or an input. */
  key?: string;
  before?: Json;
  after?: Json;
  text: string;
}

export interface Comparison {
  changes: Change[];
  /** The stage that the changes are told of. */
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
  return [recipe.inputs[name] ?? []].flat().map((digest, place) => {
    const key = keys.at(place);
    return { digest, path: paths.at(place), key, record: key && records(key) };
  });
}

/** From the closest likeness to the loosest. An input pairs with the first of the other side that is like it. */
const LIKENESSES: ((input: Input) => unknown)[] = [
  ({ digest }) => digest,
  ({ path, record }) => path ?? `${record?.trajectory} ${record?.label}`,
  ({ path, record }) => (path ? basename(path) : record?.trajectory),
];

function pairUp(before: Input[], after: Input[]) {
  const pairs: [Input, Input][] = [];
  for (const likeness of LIKENESSES) {
    const waiting = groupBy(after, likeness);
    before = before.filter((one) => {
      const other = waiting.get(likeness(one))?.shift();
      if (other) pairs.push([one, other]);
      return !other;
    });
    after = [...waiting.values()].flat();
  }
  return { pairs, dropped: before, added: after };
}

const shortened = (path: string) => (relative('.', path).startsWith('..') ? path : relative('.', path));

const nameOf = ({ path, record, digest }: Input) => (path ? shortened(path) : (record?.label ?? digest));

/** A whole trajectory that comes or goes shows in the stage's own parameters, and need not be told part by part. */
function withinShared(some: Input[], others: Input[]): Input[] {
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
  const unpaired = isExplained ? [withinShared(dropped, after), withinShared(added, before)] : [dropped, added];
  const [lost, gained] = unpaired.map((some) => [...new Set(some.map(nameOf))]);
  if (lost.length + gained.length > 0) {
    const text = `${name}: ${describeMembers(lost, gained) || `${before.length} → ${after.length}`}`;
    changes.push({ what: isFile ? 'file' : 'inputs', key: name, before: lost, after: gained, text });
  }
  return { changes, next };
}

/** Where `outer` only adds a stage, such as a shift, to one like `inner`: the key of its input. */
function keyWithin(outer: StageRecord, inner: StageRecord, records: Records): RecipeKey | undefined {
  const [key, ...others] = listInputs(outer.parents);
  const isAdded = key && others.length === 0 && outer.kind === inner.kind && records(key)?.kind === inner.kind;
  return isAdded && familyOf(outer.recipe.stage) !== familyOf(inner.recipe.stage) ? key : undefined;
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
  // A key that only one of two stages, or of two versions, has is no news.
  const isSameCode = changes.length === 0;
  for (const one of differences(before.params, after.params))
    if (isSameCode || (one.before !== undefined && one.after !== undefined))
      changes.push({ what: 'parameter', ...one, text: describeDifference(one) });

  const isExplained = changes.length > 0;
  const next: Comparison['next'] = [];
  for (const name of new Set([...Object.keys(before.inputs), ...Object.keys(after.inputs)])) {
    const found = compareInputs(name, inputsOf(a, name, ofA), inputsOf(b, name, ofB), isExplained);
    for (const change of found.changes) changes.push(change);
    for (const pair of found.next) next.push(pair);
  }
  // The label of a stage that reads a file is the name that the file first had.
  const at = b.files ? { ...b, label: '', trajectory: a.trajectory === b.trajectory ? b.trajectory : undefined } : b;
  if (changes.length + next.length > 0) return { at, changes, next };
  if (keyA !== keyB) return { at: b, next, changes: [{ what: 'inputs', text: 'its inputs are in another order' }] };
  const [was, is] = [a, b].map(({ notes }) => notes.method ?? null);
  const how = was === is ? '' : `, by another method (${was ?? 'not noted'} → ${is ?? 'not noted'})`;
  return {
    at: b,
    next,
    changes: [{ what: 'output', before: was, after: is, text: `the same recipe gave other bits${how}` }],
  };
}
