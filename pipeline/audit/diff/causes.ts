/** Where two ancestries part: each change once, however many configurations it touches, and the earliest first. */
import { groupBy } from '../../../schemas/collections.js';
import type { RecipeKey, StageRecord } from '../../../schemas/record.js';
import { familyOf } from '../../plan/nodes.js';
import { compare, type Change, type Comparison, type Records } from './pairs.js';

/** More changes to one key of one kind of stage, such as a shift that differs on every configuration, are told as one. */
const MOST_APART = 3;
const MOST_FILES = 20;

export interface Cause extends Change {
  stage: string;
  /** What the labels of its stages share, such as "quark l". */
  label: string;
  /** Of the stages that have this change, or one like it. */
  count: number;
  trajectories: number[];
  /** How many other changes of the same key it stands for. */
  alike: number;
}

type Found = { change: Change; at: StageRecord; depth: number };

function causeOf(found: Found[]): Cause {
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

function summarise(all: Found[]): Cause[] {
  const stageOf = ({ at }: Found) => familyOf(at.recipe.stage);
  // Later stages repeat a parameter, such as the list of trajectories, that an earlier one has already changed.
  const firstOfEach = [...groupBy(all, ({ change }) => change.text).values()].flatMap((same) => {
    const earliest = same.reduce((most, one) => (one.depth > most.depth ? one : most));
    return same.filter((one) => one.change.what !== 'parameter' || stageOf(one) === stageOf(earliest));
  });
  const groups = [...groupBy(firstOfEach, (one) => `${stageOf(one)} ${one.change.what} ${one.change.key}`).values()];
  const depthOf = (some: Found[]) => some.reduce((most, { depth }) => Math.max(most, depth), 0);
  return groups
    .sort((a, b) => depthOf(b) - depthOf(a))
    .flatMap((group) => {
      const apart = [...groupBy(group, ({ change }) => change.text).values()];
      return apart.length > (group[0].change.what === 'file' ? MOST_FILES : MOST_APART)
        ? causeOf(group)
        : apart.map(causeOf);
    });
}

export function unknownCause(files: string[]): Cause {
  const text = `no store nearby has a record of ${files.join(' or ')}; name the one that made it with --store`;
  return { stage: 'not known', label: '', what: 'unknown', text, count: 0, trajectories: [], alike: 0 };
}

/** Gives the causes for any two recipes. What their ancestries share with earlier ones is compared only once. */
export function causeFinder(sides: Records[]): (a: RecipeKey, b: RecipeKey) => Cause[] {
  const compared = new Map<string, Comparison>();
  return (a, b) => {
    const depths = new Map([[`${a} ${b}`, 0]]);
    const found: Found[] = [];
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
