/** Adds a derived result to the graph, with all the results that it is made of. */
import type { LineageParams } from '../../../../stages/support/derived/lineage.js';
import type { Node } from '../../graph.js';
import type { Entry } from '../entry.js';
import { identityOf, type Origin, type Used } from '../origin.js';
import { sameEnsembles } from './same-ensemble.js';

const originalOf = (origin: Origin): Origin => (origin.original ? originalOf(origin.original) : origin);

/** Each once, and after all that it is made of. */
function ancestorsOf(uses: Used[], found = new Map<string, Origin>()) {
  for (const { origin } of uses) {
    if (found.has(identityOf(origin))) continue;
    ancestorsOf(originalOf(origin).uses, found);
    found.set(identityOf(origin), originalOf(origin));
  }
  return found;
}

const inHome = (name: string, { home }: Origin) => (home.name ? `${name} of ${home.name}` : name);

/**
 * `add` gets the lineage as a stage takes it: with places in the stead of names. `ownPart` says, for budgets, what
 * error the result itself adds.
 */
export function derive(
  entry: Entry,
  uses: Used[],
  add: (lineage: LineageParams, ancestors: Node[]) => Node,
  ownPart?: string,
): Origin {
  const byIdentity = ancestorsOf(uses);
  const identities = [...byIdentity.keys()];
  const ancestors = [...byIdentity.values()];
  const placed = (some: Used[]) =>
    some.map(({ origin, path }) => ({ result: identities.indexOf(identityOf(origin)), path }));
  const dataSets = [...new Set(ancestors.flatMap(({ dataSet }) => dataSet ?? []))];
  const homes = [...new Set(ancestors.map(({ home }) => home))];
  const ensembles = sameEnsembles(
    dataSets,
    homes.map((home) => home.dataSets),
  );
  const placeOf = ({ dataSet }: Origin) => dataSet && ensembles.get(dataSet);
  const lineage = {
    ancestors: ancestors.map((one) => ({ uses: placed(one.uses), ...placeOf(one) })),
    uses: placed(uses),
  };

  const names: string[] = [];
  for (const one of ancestors.toSorted(
    (a, b) => Number(!a.dataSet?.name) - Number(!b.dataSet?.name) || Number(!!a.home.name) - Number(!!b.home.name),
  )) {
    const place = placeOf(one);
    if (place) names[place.ensemble] ??= one.dataSet?.name ?? inHome('ensemble', one);
  }
  const node = add(
    lineage,
    ancestors.map((one) => one.node),
  );
  const own = { ...entry.originOf(node), ...(ownPart && { name: `${entry.name} (${ownPart})` }) };
  // Constants of two names may share a node, and so may what is made of them.
  const identity = JSON.stringify([node.id, ancestors.flatMap((one) => (one.uses.length === 0 && one.identity) || [])]);
  const results = [...ancestors, own].map((one) =>
    ancestors.some((other) => other !== one && other.name === one.name) || one.dataSet
      ? inHome(one.name, one)
      : one.name,
  );
  return { ...own, dataSet: undefined, identity, uses, sources: { ensembles: names, results } };
}

/** The one unit of these results, as far as they have one. Refuses a mixture, since nothing is converted. */
export function commonUnit(entry: Entry, key: string, origins: Origin[]): string | undefined {
  const units = [...new Set(origins.flatMap(({ unit }) => unit || []))];
  entry.check(
    key,
    units.length > 1 && `these have the units ${units.join(' and ')}; convert them to one with an expression`,
  );
  return units[0];
}
