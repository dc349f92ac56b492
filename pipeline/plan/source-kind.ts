/** What the planner needs of each kind of source. */
import type { Json } from '../../schemas/artifact.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { TypedSpec } from '../../schemas/study.js';
import type { Stage } from '../../stages/support/stage.js';
import type { SourceChecks } from '../study/kinds.js';
import { Graph, type Node, type NodeFacts } from './graph.js';
import type { SourceHit } from './source-hit.js';

export interface SourcePlanning<Spec extends TypedSpec = TypedSpec> extends SourceChecks<Spec> {
  /** The stages that it may add to a graph, apart from `SHARED_STAGES`. Workers and batch jobs look them up here. */
  stages: Stage[];
  /** Adds the node that makes the right-hand sides of one position and hit. */
  plan(spec: Spec, hit: SourceHit, setting: { graph: Graph; lattice: Lattice; facts: Omit<NodeFacts, 'cost'> }): Node;
  /** What `zedtwo list` calls the source that one of its stages made from these parameters. */
  nameFrom(params: Record<string, Json>): string;
}
