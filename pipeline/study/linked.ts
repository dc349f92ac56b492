/** The other studies that a study takes results from: those of its `studies`, its variants, and those that results name. */
import { basename, dirname, relative, resolve } from 'node:path';
import { isExpected } from '../../schemas/errors.js';
import { kindOf, type ResultLinks, type StudyKinds } from './kinds.js';
import { canonicalStudyPath, type Link, type Study } from './load.js';
import { isTypedMapping, memberOf, type KeyPath, type Typed } from './typed.js';
import type { Vars } from './variables.js';

function varsAt({ expanded }: Study, key: KeyPath): Vars {
  const vars = key.reduce<Typed | undefined>(memberOf, expanded);
  return isTypedMapping(vars) ? vars : {};
}

/** The link to an entry of `studies`, if there is one of this name. */
export function linkNamed(study: Study, name: string): Link | undefined {
  const { studies = {} } = study.spec;
  if (!Object.hasOwn(studies, name)) return undefined;
  const key = ['studies', name];
  return { file: studies[name].study, set: varsAt(study, [...key, 'vars']), key };
}

/** A variant is the study's own file, with other values. */
export function linkToVariant(study: Study, name: string): Link | undefined {
  if (!Object.hasOwn(study.spec.variants ?? {}, name)) return undefined;
  const key = ['variants', name];
  return { file: basename(study.path), set: { ...study.set, ...varsAt(study, key) }, key };
}

function linksOfResults({ spec, kinds }: Study): (ResultLinks & { key: KeyPath })[] {
  return Object.entries(spec.results).flatMap(([name, entry]) => {
    const links = kindOf(kinds.results, entry).links?.(entry, spec);
    return links ? { ...links, key: ['results', name] } : [];
  });
}

/** All but those to its variants. */
export const linksOf = (study: Study): Link[] => [
  ...Object.keys(study.spec.studies ?? {}).flatMap((name) => linkNamed(study, name) ?? []),
  ...linksOfResults(study).flatMap(({ file, key }) => (file === undefined ? [] : { file, set: {}, key })),
];

/** Those to the variants that its results name. The others are never read. */
function variantLinksOf(study: Study): Link[] {
  const names = new Set(linksOfResults(study).flatMap(({ variants = [] }) => variants));
  return [...names].flatMap((name) => linkToVariant(study, name) ?? []);
}

/** A study of a project, and how it was first reached. */
export interface LinkedStudy<Kinds extends StudyKinds = StudyKinds> {
  /** Its file, as `canonicalStudyPath` gives it. One file may be several studies. */
  path: string;
  /** The values that are given to its `vars`. */
  set: Vars;
  /** Its name in `studies`, as `A` or `A.inner`, or else its file. Absent for the first study and for its variants. */
  name?: string;
  /** Present if only this variant leads to it. */
  variant?: string;
  /** Absent if it cannot be read. */
  study?: Study<Kinds>;
}

/** What messages call a study: `A`, `variant late` or `A, variant late`. Undefined for the study that is run. */
export const titleOf = ({ name, variant }: Pick<LinkedStudy, 'name' | 'variant'>) =>
  [name, variant && `variant ${variant}`].filter(Boolean).join(', ') || undefined;

export const pathOf = (from: Study, { file }: Link) => canonicalStudyPath(resolve(dirname(from.path), file));

/** The name and the variant of the study that a link leads to, from those of the study that has the link. */
export function namesAfter(first: Study, from: LinkedStudy & { study: Study }, { file, key }: Link) {
  const [section, entry] = key.map(String);
  const { name, variant } = from;
  if (section === 'variants') return { name, variant: variant ? `${variant} and ${entry}` : entry };
  if (section === 'studies') return { name: name ? `${name}.${entry}` : entry, variant };
  return { name: relative(dirname(first.path), resolve(dirname(from.study.path), file)), variant };
}

function unlessUnreadable<Value>(read: () => Value): Value | undefined {
  try {
    return read();
  } catch (error) {
    if (!isExpected(error)) throw error;
    return undefined;
  }
}

function listStudies<Kinds extends StudyKinds>(first: Study<Kinds>): LinkedStudy<Kinds>[] {
  /** `trail` has the files on the way to it, and its own. */
  type Reached = LinkedStudy<Kinds> & { trail: string[] };
  const start = canonicalStudyPath(first.path);
  const found = new Map<Study<Kinds> | string, Reached>();
  found.set(first, { path: start, set: first.set, study: first, trail: [start] });

  function follow(from: Reached & { study: Study<Kinds> }, link: Link, isVariant: boolean): void {
    const path = pathOf(from.study, link);
    // The planner refuses a circle.
    if (!isVariant && from.trail.includes(path)) return;
    const names = namesAfter(first, from, link);
    const study = unlessUnreadable(() => from.study.open(link, titleOf(names)));
    if (!found.has(study ?? path))
      found.set(study ?? path, { path, set: link.set, ...names, study, trail: [...from.trail, path] });
  }
  // Variants come in a second pass, so that a study which they do not change is not named after one of them.
  for (const withVariants of [false, true]) {
    for (const { study, ...from } of found.values()) {
      if (!study) continue;
      if (!withVariants || from.variant) for (const link of linksOf(study)) follow({ ...from, study }, link, false);
      else for (const link of variantLinksOf(study)) follow({ ...from, study }, link, true);
    }
  }
  return [...found.values()];
}

const known = new WeakMap<Study, LinkedStudy[]>();

/** Every study of a project, each once: `first`, and then all that it leads to, directly or not. */
export function linkedStudies<Kinds extends StudyKinds>(first: Study<Kinds>): LinkedStudy<Kinds>[] {
  if (!known.has(first)) known.set(first, listStudies(first));
  return known.get(first) as LinkedStudy<Kinds>[];
}

/** Whether any result of a project names another study by its file. */
export const hasExternalResults = (first: Study) =>
  linkedStudies(first).some(({ study }) => study && linksOfResults(study).some(({ file }) => file !== undefined));

const acyclic = new WeakSet<Study>();

/** Follows a link, and all links from there. Returns the files of the first circle, if there is one. */
export function findCycle(from: Study, link: Link, trail = [canonicalStudyPath(from.path)]): string[] | undefined {
  const path = pathOf(from, link);
  if (trail.includes(path)) return [...trail.slice(trail.indexOf(path)), path];
  const study = unlessUnreadable(() => from.open(link));
  if (!study || acyclic.has(study)) return undefined;
  for (const next of linksOf(study)) {
    const cycle = findCycle(study, next, [...trail, path]);
    if (cycle) return cycle;
  }
  acyclic.add(study);
  return undefined;
}
