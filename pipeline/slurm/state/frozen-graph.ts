/** A graph as plain data. Jobs work from this, so that editing the study cannot change what is already queued. */
import type { Json } from '../../../schemas/artifact.js';
import { Failure } from '../../../schemas/errors.js';
import { mapInputs, type ByInput } from '../../../schemas/record.js';
import { Graph, type Cost, type FileInput, type Node } from '../../plan/graph.js';
import { isFile } from '../../plan/nodes.js';
import { knownStages } from '../../stages.js';

type Step = { stage: string; version: number; params: Json; cost: Cost };

export interface FrozenGraph {
  steps: Step[];
  /** An input is the place of an earlier node, or the path of a file. */
  nodes: [step: number, inputs: ByInput<number | string>, label: string, trajectory: number | null][];
}

export function freeze({ nodes }: Graph): FrozenGraph {
  const places = new Map<string, number>();
  const frozen = nodes.map(({ stage, params, cost, inputs, label, trajectory }): FrozenGraph['nodes'][number] => {
    const step = JSON.stringify({ stage: stage.name, version: stage.version, params, cost } satisfies Step);
    if (!places.has(step)) places.set(step, places.size);
    const named = mapInputs<Node | FileInput, number | string>(inputs, (one) => (isFile(one) ? one.path : one.id));
    return [places.get(step) as number, named, label, trajectory ?? null];
  });
  return { steps: [...places.keys()].map((step) => JSON.parse(step) as Step), nodes: frozen };
}

export async function thaw({ steps, nodes }: FrozenGraph): Promise<Graph> {
  const known = await knownStages();
  const graph = new Graph();
  for (const [id, [step, named, label, trajectory]] of nodes.entries()) {
    const { stage: name, version, params, cost } = steps[step];
    const stage = known.get(name);
    if (stage?.version !== version)
      throw new Failure(
        `this zedtwo has no stage ${name} of version ${version}, as was submitted; run the study again`,
      );
    const inputs = mapInputs(named, (one) => (typeof one === 'string' ? { path: one } : graph.nodes[one]));
    const facts = { label, trajectory: trajectory ?? undefined, studyKeys: [], cost };
    graph.nodes.push({ id, stage, params, inputs: inputs as Node['inputs'], ...facts });
  }
  return graph;
}
