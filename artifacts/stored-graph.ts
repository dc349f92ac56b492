/** Functions of stored graphs: the recipe keys of their nodes, what two graphs share, and parts of a graph. */
import {
  listInputs,
  mapInputs,
  type Digest,
  type StoredGraph,
  type Recipe,
  type RecipeKey,
} from '../schemas/record.js';
import { keyOfSetting, serialiseSetting } from './recipe.js';

export type OutputOf = (node: number) => Digest | undefined;

/** Undefined until the digest of every input is known. */
export function keyOfNode({ steps, nodes }: StoredGraph, node: number, outputOf: OutputOf): RecipeKey | undefined {
  const [step, inputs] = nodes[node];
  let isComplete = true;
  const digests = mapInputs(inputs, (input) => {
    const digest = typeof input === 'number' ? outputOf(input) : input;
    if (!digest) isComplete = false;
    return digest as Digest;
  });
  return isComplete ? keyOfSetting(steps[step], digests) : undefined;
}

type Keys = (RecipeKey | undefined)[];

/** The recipe key of every node, given the output of each key. Undefined for a node with an input that is not known. */
export function keysOfNodes(
  graph: StoredGraph,
  outputOf: (key: RecipeKey) => Digest | undefined,
  known: Keys = [],
): Keys {
  const outputs: (Digest | undefined)[] = [];
  return graph.nodes.map((_, node) => {
    const key = known[node] ?? keyOfNode(graph, node, (input) => outputs[input]);
    outputs.push(key && outputOf(key));
    return key;
  });
}

/**
 * For each node, an identity: a hash of the node and all its ancestors, which needs no records. It is undefined for what
 * is made from a file that was not read. To save time, `known` keys stand in for the identities of the first nodes.
 * Compare two lists only if they were given the same `known`.
 */
export const identities = (graph: StoredGraph, known?: Keys) =>
  keysOfNodes(graph, (key) => key as string as Digest, known);

type Inputs = StoredGraph['nodes'][number][1];

function areAlike(a: Inputs, b: Inputs): boolean {
  for (const name in a) if (a[name] !== b[name] && JSON.stringify(a[name]) !== JSON.stringify(b[name])) return false;
  for (const name in b) if (!(name in a)) return false;
  return true;
}

/** The number of nodes at the start of two graphs that are the same in both. */
export function commonStart(a: StoredGraph, b: StoredGraph): number {
  const differing = a.nodes.findIndex((own, node) => {
    const other = b.nodes.at(node);
    return !other || a.steps[own[0]] !== b.steps[other[0]] || !areAlike(own[1], other[1]);
  });
  return differing < 0 ? a.nodes.length : differing;
}

/**
 * The `wanted` nodes, as a graph of their own. An input that is not wanted is replaced by the digest of its output. If
 * `outputOf` does not know that digest, the input's node is included as well.
 */
export function excerpt({ steps, nodes }: StoredGraph, wanted: boolean[], outputOf: OutputOf): StoredGraph {
  const taken = [...wanted];
  for (let node = nodes.length - 1; node >= 0; node--) {
    if (!taken[node]) continue;
    for (const input of listInputs(nodes[node][1]))
      if (typeof input === 'number' && !outputOf(input)) taken[input] = true;
  }
  const part: StoredGraph = { steps: [], nodes: [] };
  const stepPlaces: number[] = [];
  const nodePlaces: number[] = [];
  for (const [node, [step, inputs]] of nodes.entries()) {
    if (!taken[node]) continue;
    stepPlaces[step] ??= part.steps.push(steps[step]) - 1;
    const renamed = mapInputs(inputs, (input) =>
      typeof input === 'number' ? (nodePlaces[input] ?? (outputOf(input) as Digest)) : input,
    );
    nodePlaces[node] = part.nodes.push([stepPlaces[step], renamed]) - 1;
  }
  return part;
}

/** A graph with one node for each of these recipes. */
export function graphOfRecipes(recipes: Recipe[]): StoredGraph {
  const settings = recipes.map(serialiseSetting);
  const places = new Map([...new Set(settings)].map((setting, place) => [setting, place]));
  return {
    steps: [...places.keys()],
    nodes: recipes.map(({ inputs }, node) => [places.get(settings[node]) as number, inputs]),
  };
}

export const distinct = (outlines: StoredGraph[]) => [
  ...new Map(outlines.map((one) => [JSON.stringify(one), one])).values(),
];

/** The digests of the user's files. */
export const fileDigests = ({ nodes }: StoredGraph) =>
  new Set(nodes.flatMap(([, inputs]) => listInputs(inputs).filter((input) => typeof input === 'string')));
