/** What every reader of correlators gives, and how a study's tags choose among a file's. */
import { Failure } from '../../../../schemas/errors.js';
import { groupBy } from '../../../../schemas/collections.js';
import type { ImportOptions } from '../../../../schemas/measurements/import.js';
import { nearest } from '../../../../schemas/nearest.js';
import { listed, quoted } from '../../../../schemas/text.js';

/** One correlator on one configuration, on consecutive time slices. */
export interface Sample {
  channel: string;
  /** Its place in the file, such as "line 12". */
  where: string;
  trajectory?: number;
  /** The slice of the first value, where the file says. */
  firstTime?: number;
  re: ArrayLike<number>;
  im?: ArrayLike<number>;
}

export interface Reading extends ImportOptions {
  /** The file is one of a pattern, so it holds one configuration. */
  single: boolean;
  warn(message: string): void;
}

/** The channel of a file that names none. */
export function unnamedChannel({ tag = ['correlator'] }: Reading): string {
  if (tag.length === 1) return tag[0];
  throw new Failure(`this file holds one correlator with no name, but the study asks for ${listed(tag)}`);
}

/** The one of `names` that is `wanted`, if need be in another letter case. */
export function findName(wanted: string, names: string[]): string | undefined {
  if (names.includes(wanted)) return wanted;
  const loose = (name: string) => name.normalize().trim().toLowerCase();
  const alike = names.filter((name) => loose(name) === loose(wanted));
  if (alike.length > 1)
    throw new Failure(`${quoted(wanted)} could be any of ${listed(alike)}; spell it as one of them`);
  return alike[0];
}

export function noSuchName(what: string, wanted: string, names: string[]): Failure {
  const guess = nearest(wanted, names.slice(0, 1000));
  const hint = guess === undefined ? '.' : `; did you mean ${quoted(guess)}?`;
  return new Failure(`there is no ${what} ${quoted(wanted)}${hint} The file has ${listed(names) || 'none'}`);
}

/** Pairs of a channel and its name in the file: those that the study asks for, or else all. */
export function chooseTags(names: string[], { tag = names }: Reading): [string, string][] {
  return tag.map((wanted) => {
    const name = tag === names ? wanted : findName(wanted, names);
    if (name === undefined) throw noSuchName('correlator', wanted, names);
    return [wanted, name];
  });
}

/** The items that share the commonest key, and the first item that does not. */
export function oddOneOut<Item>(items: Item[], keyOf: (item: Item) => unknown): { usual: Item; odd?: Item } {
  const [usual] = [...groupBy(items, keyOf).values()].reduce((most, one) => (one.length > most.length ? one : most));
  return { usual, odd: items.find((item) => keyOf(item) !== keyOf(usual)) };
}

/** Whether each number is one more than the last. */
export const isRun = (numbers: number[]) => numbers.every((number, k) => number === numbers[0] + k);
