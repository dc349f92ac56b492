/** Shared by the measurements whose entries have a `source`, a list of `quarks`, and perhaps a `momentum`. */
import type { Planner } from '../../plan/planner.js';
import type { Quark } from '../../plan/source-hit.js';
import { problemAt, sourceTypesWhere, type Source, type StudyKinds } from '../../study/kinds.js';

type Names = { source: string; quarks: string[] };

export const sourceAndQuarks = ({ source, quarks }: Names) => ({
  source,
  quarks: quarks.map((name, place) => ({ name, path: ['quarks', place] })),
});

export const describeQuarks = (quarks: Quark[]) => `quarks ${quarks.map(({ name }) => name).join(' and ')}`;

/** The entry with its source and quarks in place of their names. */
export const lookedUp = <Spec extends Names>(planner: Planner, spec: Spec, key: readonly string[]) => ({
  ...(spec as Omit<Spec, keyof Names>),
  source: planner.source(spec.source, key),
  quarks: spec.quarks.map((name) => planner.quark(name, key)),
});

export function momentumProblems(momentum: number[], { type, wall }: Source, kinds: StudyKinds) {
  const advice = `give a quark a twist, or use a ${sourceTypesWhere(kinds, (other) => !other.wall)} source`;
  return problemAt('momentum', wall && momentum.some(Boolean) && `a ${type} has zero momentum; ${advice}`);
}

export const describeMomentum = (momentum: number[]) =>
  momentum.some(Boolean) ? `, momentum (${momentum.join(', ')})` : '';
