/** Operations on lists and mappings that Node 20 lacks. */

export function groupBy<Item, Key>(items: Iterable<Item>, keyOf: (item: Item) => Key): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    const group = groups.get(key);
    if (group) group.push(item);
    else groups.set(key, [item]);
  }
  return groups;
}

export const sumOf = <Item>(items: Item[], amount: (item: Item) => number) =>
  items.reduce((sum, item) => sum + amount(item), 0);

export const mapValues = <From, To>(all: Record<string, From>, change: (one: From, name: string) => To) =>
  Object.fromEntries(Object.entries(all).map(([name, one]) => [name, change(one, name)]));

/** The item with the median `amount`. Of an even number of items it is the lower one, and of none it is undefined. */
export const medianBy = <Item>(items: Item[], amount: (item: Item) => number = Number): Item | undefined =>
  items.toSorted((a, b) => amount(a) - amount(b))[(items.length - 1) >> 1];
