/** Holds back the delegated nodes of a planned launch until the inputs of all of them are in the store. */
import type { Node } from '../../plan/graph.js';
import { parentsOf } from '../../plan/nodes.js';
import type { CacheState } from '../cache-state.js';

/** The runner's ways to see that a node has a record, and that it has a file. */
type Steps = Record<'resolve' | 'locate', (node: Node) => Promise<unknown>>;

/**
 * Gives a function that waits for the inputs of a launch. Its nodes are then all ready at once, and so run together. An
 * input that fails is ignored here: the nodes that read it meet the failure themselves.
 */
export function launchInputs(cache: CacheState, { resolve, locate }: Steps): (launch: Node[]) => Promise<unknown> {
  const waits = new WeakMap<Node[], Promise<unknown>>();
  const inputsOf = (nodes: Node[]) => [...new Set(nodes.flatMap(parentsOf))];

  async function gather(launch: Node[]): Promise<void> {
    await Promise.allSettled(inputsOf(launch).map((input) => resolve(input)));
    const toRun = launch.filter((node) => !(cache.lookUp(node) && cache.hasFile(node)));
    await Promise.allSettled(inputsOf(toRun).map((input) => locate(input)));
  }

  return (launch) => {
    const wait = waits.get(launch) ?? gather(launch);
    waits.set(launch, wait);
    return wait;
  };
}
