/** A graph as plain data. Jobs work from this, so that editing the study cannot change what is already queued. */
import type { Json } from '../../../schemas/artifact.js';
import { Failure } from '../../../schemas/errors.js';
import { mapInputs, type ByInput } from '../../../schemas/record.js';
import { outlineOfOwn, OWN_STAGE } from '../../../stages/correlators/own.js';
import type { Stage } from '../../../stages/support/stage.js';
import { Graph, type Cost, type FileInput, type Node } from '../../plan/graph.js';
import { isFile } from '../../plan/nodes.js';
import { findStage } from '../../plan/stages.js';

type Step = { stage: string; version: number; params: Json; cost: Cost };

export interface FrozenGraph {
  steps: Step[];
  /** An input is the place of an earlier node, or the path of a file. */
  nodes: [step: number, inputs: ByInput<number | string>, label: string, trajectory: number | null, replica?: string][];
}

export function freeze({ nodes }: Graph): FrozenGraph {
  const places = new Map<string, number>();
  const frozen = nodes.map(
    ({ stage, params, cost, inputs, label, trajectory, replica }): FrozenGraph['nodes'][number] => {
      const step = JSON.stringify({ stage: stage.name, version: stage.version, params, cost } satisfies Step);
      if (!places.has(step)) places.set(step, places.size);
      const named = mapInputs<Node | FileInput, number | string>(inputs, (one) => (isFile(one) ? one.path : one.id));
      const place = places.get(step) as number;
      return replica === undefined
        ? [place, named, label, trajectory ?? null]
        : [place, named, label, trajectory ?? null, replica];
    },
  );
  return { steps: [...places.keys()].map((step) => JSON.parse(step) as Step), nodes: frozen };
}

/** It runs no user's code: only the workers of a task load `plugins`. */
export function thaw({ steps, nodes }: FrozenGraph, stages: Stage[], plugins?: string[]): Graph {
  const graph = new Graph(plugins);
  const known: (Stage | undefined)[] = [];
  for (const [id, [step, named, label, trajectory, replica]] of nodes.entries()) {
    const { stage: name, version, params, cost } = steps[step];
    const isOwn = name.startsWith(OWN_STAGE);
    const stage = isOwn
      ? outlineOfOwn(name, version, Object.keys(named))
      : (known[step] ??= findStage(stages, name, named));
    if (stage?.version !== version)
      throw new Failure(
        `this zedtwo has no stage ${name} of version ${version}, as was submitted; run the study again`,
      );
    const inputs = mapInputs(named, (one) => (typeof one === 'string' ? { path: one } : graph.nodes[one]));
    const facts = {
      label,
      trajectory: trajectory ?? undefined,
      replica,
      studyKeys: [],
      cost,
      ...(isOwn && { runsIn: 'worker' as const }),
    };
    graph.nodes.push({ id, stage, params, inputs: inputs as Node['inputs'], ...facts });
  }
  return graph;
}
