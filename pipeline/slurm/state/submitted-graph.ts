/** The graph as JSON. Jobs read this and not the study, so editing the study cannot change what is already queued. */
import { z } from 'zod';
import type { Json } from '../../../schemas/artifact.js';
import { mapValues } from '../../../schemas/collections.js';
import { Failure } from '../../../schemas/errors.js';
import { mapInputs, type ByInput, type Digest } from '../../../schemas/record.js';
import { outlineOfOwn, OWN_STAGE } from '../../../stages/correlators/own.js';
import { inputFiles, many, type ArtifactType, type Stage } from '../../../stages/support/stage.js';
import { Graph, type Cost, type FileInput, type Node } from '../../plan/graph.js';
import { isFile, lockedInputsOf } from '../../plan/nodes.js';
import { findStage } from '../../plan/stages.js';

/** A stage with its parameters. `aids` names its unhashed inputs, which are not part of its recipe. */
type StageCall = { stage: string; version: number; params: Json; cost: Cost; aids?: string[] } & Pick<
  Node,
  'definition' | 'delegated'
>;

/** Each input is the id of an earlier node, or the path of a file. */
type InputIds = ByInput<number | string>;

export interface SubmittedGraph {
  /** Many nodes make the same call, so each call is stored once, and a node gives its index in this list. */
  steps: StageCall[];
  nodes: [call: number, inputs: InputIds, label: string, trajectory: number | null, replica?: string][];
  /** The digests that locks have for the files, by path. */
  locked?: Record<string, Digest>;
}

export function serialiseGraph(graph: Graph): SubmittedGraph {
  const indexOfCall = new Map<string, number>();
  const submitted: SubmittedGraph = { steps: [], nodes: [] };
  const idOf = (input: Node | FileInput) => (isFile(input) ? input.path : input.id);
  for (const node of graph.nodes) {
    const { stage, params, cost, inputs, aids, label, trajectory = null, replica, definition, delegated } = node;
    const unhashed = aids && Object.keys(aids);
    const call = JSON.stringify({
      stage: stage.name,
      version: stage.version,
      params,
      cost,
      aids: unhashed,
      definition,
      delegated,
    });
    if (!indexOfCall.has(call)) {
      indexOfCall.set(call, submitted.steps.length);
      submitted.steps.push(JSON.parse(call) as StageCall);
    }
    const index = indexOfCall.get(call) as number;
    const ids = mapInputs({ ...inputs, ...aids }, idOf);
    if (replica === undefined) submitted.nodes.push([index, ids, label, trajectory]);
    else submitted.nodes.push([index, ids, label, trajectory, replica]);
  }
  const locked = lockedInputsOf(graph.nodes);
  return locked.size > 0 ? { ...submitted, locked: Object.fromEntries(locked) } : submitted;
}

/**
 * Stands in for a stage of the release that submitted the graph, if this release lacks that stage or that version of it.
 * It cannot be run. But its records can still be found, so the run can be shown, cancelled and taken over.
 */
function missingStage({ stage: name, version }: StageCall, ids: InputIds, currentVersion?: Stage): Stage {
  const fail = (): never => {
    throw new Failure(`this zedtwo has no stage ${name} of version ${version}, as was submitted; run the study again`);
  };
  const unknown: ArtifactType<unknown> = { kind: 'unknown', encode: fail, decode: fail };
  const inputs = mapValues(ids, (id) => (typeof [id].flat()[0] === 'string' ? inputFiles : many(unknown)));
  const output = currentVersion?.output ?? unknown;
  return { ...currentVersion, name, version, params: z.unknown(), inputs, output, run: fail };
}

/** This runs none of the user's code: only the workers of a task load the `plugins`. */
export function parseGraph({ steps, nodes, locked }: SubmittedGraph, stages: Stage[], plugins?: string[]): Graph {
  const graph = new Graph(plugins);
  const fileAt = (path: string): FileInput => (locked?.[path] ? { path, locked: locked[path] } : { path });
  const stageOfCall: (Stage | undefined)[] = [];
  for (const [id, [index, allIds, label, trajectory, replica]] of nodes.entries()) {
    const { stage: name, version, params, cost, aids, definition, delegated } = steps[index];
    const ids = aids ? Object.fromEntries(Object.entries(allIds).filter(([input]) => !aids.includes(input))) : allIds;
    const isFromPlugin = name.startsWith(OWN_STAGE);
    if (isFromPlugin) stageOfCall[index] = outlineOfOwn(name, version, Object.keys(ids));
    else stageOfCall[index] ??= findStage(stages, name, ids);
    const found = stageOfCall[index];
    const stage = found?.version === version ? found : missingStage(steps[index], ids, found);
    const inputs = mapInputs(ids, (input) => (typeof input === 'string' ? fileAt(input) : graph.nodes[input]));
    const facts = { id, stage, params, cost, label, trajectory: trajectory ?? undefined, replica, studyKeys: [] };
    const node: Node = { ...facts, inputs: inputs as Node['inputs'] };
    if (aids) node.aids = Object.fromEntries(aids.map((input) => [input, graph.nodes[allIds[input] as number]]));
    if (definition) node.definition = definition;
    if (delegated && stage === found) node.delegated = delegated;
    if (isFromPlugin) node.runsIn = 'worker';
    if (stage !== found) node.runsIn = 'caller';
    graph.nodes.push(node);
  }
  return graph;
}
