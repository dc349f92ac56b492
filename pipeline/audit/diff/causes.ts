/** Finds why two results differ. Each change is listed once, however many configurations it affects, the earliest first. */
import { groupBy } from '../../../schemas/collections.js';
import type { RecipeKey, StageRecord } from '../../../schemas/record.js';
import { familyOf } from '../../plan/nodes.js';
import { compare, type Change, type Comparison, type Records } from './pairs.js';

/** If one key changes in more ways than this, as a shift may on every configuration, the changes are shown as one. */
const MAX_SEPARATE = 3;
const MAX_FILES = 20;

export interface Cause extends Change {
  stage: string;
  /** What the labels of its stages share, such as "quark l". */
  label: string;
  /** The number of stages that have this change, or one like it. */
  count: number;
  trajectories: number[];
  /** The number of other changes to the same key that were merged into this one. */
  alike: number;
}

type LocatedChange = { change: Change; at: StageRecord; depth: number };

function causeOf(found: LocatedChange[]): Cause {
  const [{ change, at }] = found;
  const stages = [...new Set(found.map((one) => one.at))];
  const parts = stages.map(({ label }) => label.split(', '));
  const trajectories = [...new Set(stages.flatMap(({ trajectory }) => trajectory ?? []))].sort((a, b) => a - b);
  return {
    stage: familyOf(at.recipe.stage),
    label: parts[0].filter((part) => parts.every((others) => others.includes(part))).join(', '),
    ...change,
    count: stages.length,
    trajectories,
    alike: new Set(found.map((one) => one.change.text)).size - 1,
  };
}

function summarise(all: LocatedChange[]): Cause[] {
  const stageOf = ({ at }: LocatedChange) => familyOf(at.recipe.stage);
  // Later stages repeat a parameter, such as the list of trajectories, that an earlier one has already changed.
  const firstOfEach = [...groupBy(all, ({ change }) => change.text).values()].flatMap((same) => {
    const earliest = same.reduce((deepest, one) => (one.depth > deepest.depth ? one : deepest));
    return same.filter((one) => one.change.what !== 'parameter' || stageOf(one) === stageOf(earliest));
  });
  const groups = [...groupBy(firstOfEach, (one) => `${stageOf(one)} ${one.change.what} ${one.change.key}`).values()];
  const depthOf = (some: LocatedChange[]) => some.reduce((max, { depth }) => Math.max(max, depth), 0);
  return groups
    .sort((a, b) => depthOf(b) - depthOf(a))
    .flatMap((group) => {
      const separate = [...groupBy(group, ({ change }) => change.text).values()];
      const limit = group[0].change.what === 'file' ? MAX_FILES : MAX_SEPARATE;
      return separate.length > limit ? causeOf(group) : separate.map(causeOf);
    });
}

export function unknownCause(files: string[]): Cause {
  const text = `no store nearby has a record of ${files.join(' or ')}; name the one that made it with --store`;
  return { stage: 'not known', label: '', what: 'unknown', text, count: 0, trajectories: [], alike: 0 };
}

/** Returns a function that finds the causes for two recipes. It compares each pair of ancestors only once over all calls. */
export function causeFinder(sides: Records[]): (a: RecipeKey, b: RecipeKey) => Cause[] {
  const compared = new Map<string, Comparison>();
  return (a, b) => {
    const depths = new Map([[`${a} ${b}`, 0]]);
    const found: LocatedChange[] = [];
    for (const [pair, depth] of depths) {
      const keys = pair.split(' ') as [RecipeKey, RecipeKey];
      if (sides[0](keys[0])?.output === sides[1](keys[1])?.output) continue;
      const comparison = compared.get(pair) ?? compare(keys, sides);
      compared.set(pair, comparison);
      for (const change of comparison.changes) found.push({ change, at: comparison.at, depth });
      for (const next of comparison.next) if (!depths.has(next.join(' '))) depths.set(next.join(' '), depth + 1);
    }
    return summarise(found);
  };
}
