/** What every reader of correlators gives, and how a study's tags choose among a file's. */
import { Failure } from '../../../../schemas/errors.js';
import { groupBy } from '../../../../schemas/collections.js';
import type { ImportOptions } from '../../../../schemas/measurements/import.js';
import { nearest } from '../../../../schemas/nearest.js';
import { listed, quoted } from '../../../../schemas/text.js';
import { collectSamples, requireWithinLimit } from '../limits.js';

/** One correlator on one configuration, on consecutive time slices. */
export interface Sample {
  channel: string;
  /** Its place in the file, such as "line 12". */
  where: string;
  trajectory?: number;
  /** The Markov chain. */
  replica?: string;
  /** The reweighting factor of its configuration. */
  weight?: number;
  /** The time slice of the source. */
  source?: number;
  /** Tells apart sources on one slice. */
  hit?: number;
  /** The slice of the first value, where the file says. */
  firstTime?: number;
  /** Where the values lie along a gradient flow instead: the flow time of each. */
  flowTimes?: number[];
  re: ArrayLike<number>;
  im?: ArrayLike<number>;
  /** This is no sample: `re` holds means, and these are their errors. */
  errors?: ArrayLike<number>;
  /** The writer counts slices from the source, and always writes the whole period. */
  fromSource?: true;
  /** The file says that this is a baryon. */
  isBaryon?: boolean;
  /** The file does not say what its rows and columns are. */
  unlabelled?: true;
}

/** A refusal of data that would be read rightly with these keys. */
export class NeedsKeys extends Failure {
  constructor(
    message: string,
    readonly keys: ImportOptions,
  ) {
    super(message);
  }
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
  requireWithinLimit('correlators', tag.length);
  return tag.map((wanted) => {
    const name = tag === names ? wanted : findName(wanted, names);
    if (name === undefined) throw noSuchName('correlator', wanted, names);
    return [wanted, name];
  });
}

/**
 * The same where names are long: a tag may also be some of a name's parts between slashes, or one of its `aliases`, as
 * long as that fits one name only.
 */
export function chooseByParts(
  names: string[],
  reading: Reading,
  aliases: (name: string) => string[] = () => [],
): [string, string][] {
  const partsOf = (name: string) => name.toLowerCase().split('/');
  if (!reading.tag) return chooseTags(names, reading);
  return reading.tag.map((wanted) => {
    const whole = findName(wanted, names);
    const fits = (name: string) => {
      const parts = [name, ...aliases(name)].flatMap(partsOf);
      return partsOf(wanted).every((part) => parts.includes(part));
    };
    const found = whole === undefined ? names.filter(fits) : [whole];
    if (found.length === 0) throw noSuchName('correlator', wanted, names);
    if (found.length > 1)
      throw new Failure(`${quoted(wanted)} could be any of ${listed(found)}; give more of the name`);
    return [wanted, found[0]];
  });
}

/** The samples of the entries that the study asks for. Only those are read, so a fault in another stops nothing. */
export function chosenSamples<Entry extends { name: string }>(
  entries: Entry[],
  reading: Reading,
  read: (entry: Entry) => Omit<Sample, 'channel'> | Omit<Sample, 'channel'>[],
  aliases: (entry: Entry) => string[] = () => [],
): Sample[] {
  const groups = groupBy(entries, ({ name }) => name);
  const named = (name: string) => groups.get(name) ?? [];
  const chosen = chooseByParts([...groups.keys()], reading, (name) => aliases(named(name)[0]));
  return collectSamples(chosen, ([channel, name]) =>
    collectSamples(named(name), read).map((sample) => ({ ...sample, channel })),
  );
}

/** The items that share the commonest key, and the first item that does not. */
export function oddOneOut<Item>(items: Item[], keyOf: (item: Item) => unknown): { usual: Item; odd?: Item } {
  const [usual] = [...groupBy(items, keyOf).values()].reduce((most, one) => (one.length > most.length ? one : most));
  return { usual, odd: items.find((item) => keyOf(item) !== keyOf(usual)) };
}

/** The place of `item` among the different ones seen under `key` so far. */
export function rankOf<Key>(seen: Map<Key, Map<string, number>>, key: Key, item: string): number {
  const ranks = seen.get(key) ?? new Map<string, number>();
  const rank = ranks.get(item) ?? ranks.size;
  seen.set(key, ranks.set(item, rank));
  return rank;
}

/** Whether each number is one more than the last. */
export const isRun = (numbers: number[]) => numbers.every((number, k) => number === numbers[0] + k);
