/** Adds a derived result to the graph, with all the results that it is made of. */
import { groupBy } from '../../../../schemas/collections.js';
import type { DerivedParams } from '../../../../stages/support/derived/inputs.js';
import type { Node } from '../../graph.js';
import type { Entry } from '../entry.js';
import { identityOf, type Origin, type Used } from '../origin.js';
import { sameEnsembles, unmatchedIn } from './same-ensemble.js';
import { combinedSchemes } from './schemes.js';

export const originalOf = (origin: Origin): Origin => (origin.original ? originalOf(origin.original) : origin);

/** The result after all that it is made of. Its stored observables refer to those by their places in this list. */
const withAncestors = (origin: Origin): Origin[] => [...(origin.ancestors ?? []), origin];

/** Each result once, by its identity. If several studies have it, the first one names it. */
const distinct = (origins: Origin[]) =>
  new Map(Array.from(groupBy(origins, identityOf), ([identity, [first]]) => [identity, first]));

const placesIn = (origins: Map<string, Origin>) => {
  const places = new Map([...origins.keys()].map((identity, place) => [identity, place]));
  return (origin: Origin) => places.get(identityOf(origin)) as number;
};

const inHome = (name: string, { home }: Origin) => (home.name ? `${name} of ${home.name}` : name);

/** The results that the entry has named, each with the numbers that it uses beside the value. */
function namedInputs(entry: Entry, uses: Used[]): Origin['definition']['inputs'] {
  const byResult = groupBy(uses, ({ origin }) => identityOf(origin));
  return entry.inputs.map(({ name, origin }) => {
    const paths = byResult.get(identityOf(origin))?.map(({ path }) => path) ?? [];
    return { name, result: origin, quantities: paths.filter((path) => path !== 'value') };
  });
}

/** What the entry calls each of these results. */
function namesIn(entry: Entry, results: Origin[]): string[] {
  const byResult = groupBy(entry.inputs, ({ origin }) => identityOf(origin));
  return results.map((one) => byResult.get(identityOf(one))?.[0].name ?? one.name);
}

interface OwnErrors {
  /** For budgets: what error the result itself adds. */
  ownPart?: string;
  /** Sources of error that it adds, and that other results may add too. They become ancestors, but not inputs. */
  sources?: Origin[];
}

/** `add` gets the parameters that every derived stage takes, the nodes of its input `results`, and the places of ancestors. */
export function derive(
  entry: Entry,
  uses: Used[],
  add: (params: DerivedParams, results: Node[], placeOf: (ancestor: Origin) => number) => Node,
  { ownPart, sources = [] }: OwnErrors = {},
): Origin {
  const originalUses = uses.map(({ origin, path }) => ({ origin: originalOf(origin), path }));
  const schemes = combinedSchemes(entry, originalUses);
  const usedResults = distinct(originalUses.map(({ origin }) => origin));
  const inputs = [...usedResults.values()];
  const allAncestors = distinct([...inputs.flatMap(withAncestors), ...sources]);
  const ancestors = [...allAncestors.values()];
  const dataSets = [...new Set(ancestors.flatMap(({ dataSet }) => dataSet ?? []))];
  const ensembles = sameEnsembles(dataSets, [...new Set(ancestors.map(({ home }) => home.dataSets))]);
  const placeOf = ({ dataSet }: Origin) => dataSet && ensembles.get(dataSet);
  const placeAmongInputs = placesIn(usedResults);
  const placeAmongAncestors = placesIn(allAncestors);
  const unmatched = unmatchedIn(ancestors, ensembles);
  const params = {
    ancestors: ancestors.map((one) => ({ ...placeOf(one), ...(one.isVariant && { isVariant: one.isVariant }) })),
    places: inputs.map((input) => withAncestors(input).map(placeAmongAncestors)),
    uses: uses.map(({ origin, path }) => ({ result: placeAmongInputs(origin), path })),
    ...(unmatched && { unmatched }),
  };

  const names: string[] = [];
  for (const one of ancestors.toSorted(
    (a, b) => Number(!a.dataSet?.name) - Number(!b.dataSet?.name) || Number(!!a.home.name) - Number(!!b.home.name),
  )) {
    const place = placeOf(one);
    if (place) names[place.ensemble] ??= one.dataSet?.name ?? inHome('ensemble', one);
  }
  const node = add(
    params,
    inputs.map((one) => one.node),
    placeAmongAncestors,
  );
  const own = { ...entry.originOf(node), ...(ownPart && { name: `${entry.name} (${ownPart})` }) };
  const { definition } = own;
  node.definition ??= { entry: definition.entry, study: definition.study, inputs: namesIn(entry, inputs) };
  // Constants of two names may share a node, and so may what is made of them.
  const identity = JSON.stringify([node.id, ancestors.flatMap((one) => (!one.ancestors && one.identity) || [])]);
  const namesakes = groupBy(ancestors, ({ name }) => name);
  const results = [...ancestors, own].map((one) => {
    const isAmbiguous = namesakes.get(one.name)?.some((other) => other !== one);
    return one.dataSet || (isAmbiguous && !one.isVariant) ? inHome(one.name, one) : one.name;
  });
  return {
    ...own,
    definition: { ...definition, inputs: namedInputs(entry, uses) },
    dataSet: undefined,
    measured: undefined,
    identity,
    ancestors,
    schemesOf: () => schemes,
    sources: { ensembles: names, results },
  };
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
