/** Paths with placeholders: `{trajectory}` and `{source}` stand for numbers, and `{replica}` for the name of a chain. */
import { lstatSync, readdirSync } from 'node:fs';
import { resolve } from 'node:path';
import { unlessAbsent } from '../../artifacts/damage.js';

const EXPRESSIONS = { trajectory: '\\d+', source: '\\d+', replica: '[\\p{L}\\p{N}_-]+?' };
const PLACEHOLDER = /\{(trajectory|source|replica)\}/gi;

export type Placeholder = keyof typeof EXPRESSIONS;

/** What each placeholder stands for in one path, exactly as it is written there: a number may have leading zeros. */
export type Filling = Partial<Record<Placeholder, string>>;

const named = (word: string) => word.toLowerCase() as Placeholder;

export const placeholdersIn = (path: string) => new Set([...path.matchAll(PLACEHOLDER)].map(([, word]) => named(word)));

export const isPattern = (path: string): boolean => placeholdersIn(path).size > 0;

export const fillPattern = (pattern: string, filling: Filling): string =>
  pattern.replace(PLACEHOLDER, (whole, word: string) => filling[named(word)] ?? whole);

const escaped = (text: string) => text.replace(/[\\^$.*+?()[\]{}|]/g, '\\$&');

/** The regular expression for a pattern. A placeholder that comes twice must stand for the same text both times. */
export function expressionFor(pattern: string): RegExp {
  const seen = new Set<Placeholder>();
  // Splitting leaves plain text at the even places, and the names of placeholders at the odd ones.
  const parts = pattern.split(PLACEHOLDER).map((part, place) => {
    if (place % 2 === 0) return escaped(part);
    const name = named(part);
    if (seen.has(name)) return `\\k<${name}>`;
    seen.add(name);
    return `(?<${name}>${EXPRESSIONS[name]})`;
  });
  return new RegExp(`^${parts.join('')}$`, 'u');
}

/** Finds the matches of a pattern, by listing the first folder in which it has a placeholder that is not yet `known`. */
function fillings(folder: string, pattern: string, known: Filling): Filling[] {
  const path = fillPattern(pattern, known);
  const folders = path.split('/');
  const first = folders.findIndex(isPattern);
  if (first < 0) return unlessAbsent(() => lstatSync(resolve(folder, path))) ? [known] : [];
  const name = expressionFor(folders[first]);
  const above = resolve(folder, first > 0 ? `${folders.slice(0, first).join('/')}/` : '.');
  return (unlessAbsent(() => readdirSync(above)) ?? []).flatMap((entry) => {
    const found = name.exec(entry)?.groups;
    return found ? fillings(folder, pattern, { ...known, ...found }) : [];
  });
}

/** r2 comes before r10, on every machine and in every locale. */
export function compareNames(a = '', b = ''): number {
  const [first, second] = [a, b].map(
    (name) => `${name.replace(/\d+/g, (digits) => digits.padStart(20, '0'))}\0${name}`,
  );
  return first < second ? -1 : Number(first > second);
}

/** By replica, trajectory and source. */
export const sortFillings = (some: Filling[]): Filling[] =>
  some.toSorted(
    (a, b) =>
      (a.replica === b.replica ? 0 : compareNames(a.replica, b.replica)) ||
      Number(a.trajectory) - Number(b.trajectory) ||
      Number(a.source) - Number(b.source) ||
      0,
  );

/** The sorted matches of a pattern, which is relative to `folder`. */
export const matchPattern = (folder: string, pattern: string) => sortFillings(fillings(folder, pattern, {}));
