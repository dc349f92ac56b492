/** The graph of a study: what the planner makes and the runner walks. */
import type { z } from 'zod';
import type { Json } from '../../schemas/artifact.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { Input, Stage } from '../../stages/support/stage.js';
import type { Labels } from './labels.js';

/** A user's file as the input of a node. */
export interface FileInput {
  /** Absolute. */
  path: string;
}

/** Rough costs of running a node, for `plan`, progress bars and the choice of jobs and threads. */
export interface Cost {
  /** On one core with the native back end. */
  seconds: number;
  /** Of `seconds`, the part that is spent outside the kernels, and so on one thread. Absent where that is unknown. */
  serialSeconds?: number;
  /** For a stage that notes its `iterations`: how many `seconds` assumes. */
  iterations?: number;
  /** Bytes resident while it runs, its inputs included. */
  memory: number;
  /** For a stage with `batching`: the bytes that each further task of a batch adds. */
  companionMemory?: number;
  /** Bytes in its artifact. */
  disk: number;
}

/** One gauge field of an ensemble. */
export interface Configuration {
  trajectory: number;
  /** The name of its Markov chain, where the study's files have `{replica}`. */
  replica?: string;
}

/** The configuration is the one that it works on, and is absent where it spans the ensemble. */
export interface NodeFacts extends Partial<Configuration> {
  /** For messages, such as "quark l, source noise, t = 0, hit 1". Never in a recipe. */
  label: string;
  /** The study keys that its own parameters come from, such as `quarks.l` and `action`. */
  studyKeys: string[];
  cost: Cost;
  /**
   * For a user's code. A plug-in's runs in a worker, since nobody knows how long it takes or what it prints. What a
   * program has passed to the library exists in the caller's process only.
   */
  runsIn?: 'worker' | 'caller';
  /** For its stage's `aids`. They are no part of what the node is: of two that differ only in these, the first stands. */
  aids?: Record<string, Node>;
  /** The other study that it was planned for, if it is not the one that is run. */
  study?: string;
}

export interface Node extends NodeFacts {
  /** Its place in `Graph.nodes`. */
  id: number;
  stage: Stage;
  /** As the stage's schema gives them: defaults filled in, and nothing incidental. */
  params: Json;
  inputs: Record<string, Node | Node[] | FileInput | FileInput[]>;
}

const nameOf = (input: Node | FileInput) => ('path' in input ? JSON.stringify(input.path) : input.id);

/** Nodes with every input before its users. Asking twice for the same work gives the same node. */
export class Graph {
  readonly nodes: Node[] = [];
  private readonly study?: string;
  private readonly known = new Map<string, Node>();
  private readonly settings = new Map<string, { params: Json; number: number }>();

  /** `plugins` are the files that another process must load to run all of its stages. */
  constructor(readonly plugins: string[] = []) {}

  /** The same graph, for another study to add to. */
  forStudy(study: string): Graph {
    return Object.assign(Object.create(this), { study });
  }

  /** The keys of another study are not those of the one that is run. */
  private foreignFacts({ label }: NodeFacts) {
    const { study } = this;
    return study && { study, label: `${label} of ${study}`, studyKeys: [] };
  }

  add<Params extends z.ZodType, Inputs extends Record<string, Input>, Output>(
    stage: Stage<Params, Inputs, Output>,
    given: z.input<Params>,
    inputs: Record<keyof Inputs, Node['inputs'][string]>,
    facts: NodeFacts,
  ): Node {
    const { params, number } = this.parse(stage as unknown as Stage, given);
    let identity = String(number);
    for (const name in stage.inputs) {
      const input = inputs[name];
      identity += `;${Array.isArray(input) ? input.map(nameOf).join() : nameOf(input)}`;
    }
    let node = this.known.get(identity);
    if (!node) {
      const own = { id: this.nodes.length, stage: stage as unknown as Stage, params, inputs };
      node = Object.assign(own, facts, this.foreignFacts(facts));
      this.nodes.push(node);
      this.known.set(identity, node);
    }
    return node;
  }

  /** Thousands of nodes differ only in their inputs, so they share one checked copy of their parameters. */
  private parse(stage: Stage, given: unknown) {
    const asGiven = stage.name + JSON.stringify(given);
    let setting = this.settings.get(asGiven);
    if (!setting) {
      const params = stage.params.parse(given) as Json;
      const canonical = stage.name + JSON.stringify(params);
      setting = this.settings.get(canonical) ?? { params, number: this.settings.size };
      this.settings.set(asGiven, setting).set(canonical, setting);
    }
    return setting;
  }
}

/** A study, planned. */
export interface Plan {
  graph: Graph;
  /** Absent where the study only imports correlators. With other studies, the largest. */
  lattice?: Lattice;
  /** Each gives a `measurement` artifact. */
  measurements: Record<string, Node>;
  /** Each gives a `result` artifact. */
  results: Record<string, Node>;
  /** What the study says of each result, beside what is stored. */
  labels?: Record<string, Labels>;
  /** The files of the other studies that it takes results from. */
  otherStudies?: string[];
  /** What the user should know before anything runs, such as a gap in the trajectory numbers. */
  warnings: string[];
}
