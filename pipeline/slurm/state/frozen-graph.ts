/** A graph as plain data. Jobs work from this, so that editing the study cannot change what is already queued. */
import { z } from 'zod';
import type { Json } from '../../../schemas/artifact.js';
import { mapValues } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import { mapInputs, type ByInput } from '../../../schemas/record.js';
import { outlineOfOwn, OWN_STAGE } from '../../../stages/correlators/own.js';
import { inputFiles, many, type ArtifactType, type Stage } from '../../../stages/support/stage.js';
import { Graph, type Cost, type FileInput, type Node } from '../../plan/graph.js';
import { isFile } from '../../plan/nodes.js';
import { findStage } from '../../plan/stages.js';

/** `aids` names those of a node's inputs that are not in its recipe. */
type Step = { stage: string; version: number; params: Json; cost: Cost; aids?: string[] };

export interface FrozenGraph {
  steps: Step[];
  /** An input or an aid is the place of an earlier node, or the path of a file. */
  nodes: [step: number, inputs: ByInput<number | string>, label: string, trajectory: number | null, replica?: string][];
}

export function freeze({ nodes }: Graph): FrozenGraph {
  const places = new Map<string, number>();
  const frozen = nodes.map(
    ({ stage, params, cost, inputs, aids, label, trajectory, replica }): FrozenGraph['nodes'][number] => {
      const step = JSON.stringify({
        stage: stage.name,
        version: stage.version,
        params,
        cost,
        aids: aids && Object.keys(aids),
      } satisfies Step);
      if (!places.has(step)) places.set(step, places.size);
      const named = mapInputs<Node | FileInput, number | string>({ ...inputs, ...aids }, (one) =>
        isFile(one) ? one.path : one.id,
      );
      const place = places.get(step) as number;
      return replica === undefined
        ? [place, named, label, trajectory ?? null]
        : [place, named, label, trajectory ?? null, replica];
    },
  );
  return { steps: [...places.keys()].map((step) => JSON.parse(step) as Step), nodes: frozen };
}

/**
 * A stage of the release that submitted the graph, which this one no longer has. Its records can still be found, so
 * the run can be shown, cancelled and taken over. It cannot be run.
 */
function retired({ stage: name, version }: Step, named: ByInput<number | string>, successor?: Stage): Stage {
  const refuse = (): never => {
    throw new Failure(`this zedtwo has no stage ${name} of version ${version}, as was submitted; run the study again`);
  };
  const unknown: ArtifactType<unknown> = { kind: 'unknown', encode: refuse, decode: refuse };
  const inputs = mapValues(named, (one) => (typeof [one].flat()[0] === 'string' ? inputFiles : many(unknown)));
  return {
    ...successor,
    name,
    version,
    params: z.unknown(),
    inputs,
    output: successor?.output ?? unknown,
    run: refuse,
  };
}

/** It runs no user's code: only the workers of a task load `plugins`. */
export function thaw({ steps, nodes }: FrozenGraph, stages: Stage[], plugins?: string[]): Graph {
  const graph = new Graph(plugins);
  const known: (Stage | undefined)[] = [];
  for (const [id, [step, read, label, trajectory, replica]] of nodes.entries()) {
    const { stage: name, version, params, cost, aids } = steps[step];
    const named = aids ? Object.fromEntries(Object.entries(read).filter(([input]) => !aids.includes(input))) : read;
    const isOwn = name.startsWith(OWN_STAGE);
    const found = isOwn
      ? outlineOfOwn(name, version, Object.keys(named))
      : (known[step] ??= findStage(stages, name, named));
    const stage = found?.version === version ? found : retired(steps[step], named, found);
    const inputs = mapInputs(named, (one) => (typeof one === 'string' ? { path: one } : graph.nodes[one]));
    const facts = {
      label,
      trajectory: trajectory ?? undefined,
      replica,
      studyKeys: [],
      cost,
      ...(aids && { aids: Object.fromEntries(aids.map((aid) => [aid, graph.nodes[read[aid] as number]])) }),
      ...(isOwn && { runsIn: 'worker' as const }),
      ...(stage !== found && { runsIn: 'caller' as const }),
    };
    graph.nodes.push({ id, stage, params, inputs: inputs as Node['inputs'], ...facts });
  }
  return graph;
}
