/** The graph of a study: what the planner makes and the runner walks. */
import type { z } from 'zod';
import type { Json } from '../../schemas/artifact.js';
import type { Lattice } from '../../schemas/lattice.js';
import type { Digest, StageRecord } from '../../schemas/record.js';
import type { Input, Stage } from '../../stages/support/stage.js';
import type { Labels } from './labels.js';
import type { TableOf } from './table-of.js';

/** A user's file as the input of a node. */
export interface FileInput {
  /** Absolute. */
  path: string;
  /** The digest that the study's lock has for it. It stands for the file only while that is absent. */
  locked?: Digest;
}

/** Rough costs of running a node, for `plan`, progress bars and the choice of jobs and threads. */
export interface Cost {
  /** On one core with the native back end. */
  seconds: number;
  /** Of `seconds`, the part that is spent outside the kernels, and so on one thread. Absent where that is unknown. */
  serialSeconds?: number;
  /** For a stage that notes its `iterations`: how many `seconds` assumes. */
  iterations?: number;
  /** For a deflated solve: how many more `seconds` it would take without its low modes. */
  savedSeconds?: number;
  /** Why `seconds` may be far off, as a clause for `plan` to print. */
  caveat?: string;
  /** Bytes resident while it runs, its inputs included. */
  memory: number;
  /** For a stage with `batching`: the bytes that each further task of a batch adds. */
  companionMemory?: number;
  /** Bytes in its artifact. */
  disk: number;
}

/** The program that makes a study's solves. */
export type Engine = 'zedtwo' | 'hadrons';

/** The part of a node's work that another program does. The node's own `cost` is then that of completing it. */
export interface Delegation {
  lattice: Lattice;
  /** A guess at that program's time on one core, for as long as no record tells it. */
  seconds: number;
  /** The bytes that it needs, on all its ranks together. */
  memory: number;
}

/** One gauge field of an ensemble. */
export interface Configuration {
  trajectory: number;
  /** The name of its Markov chain, where the study's files have `{replica}`. */
  replica?: string;
}

/** `trajectory` and `replica` say which configuration the node works on. They are absent if it works on the whole ensemble. */
export interface NodeFacts extends Partial<Configuration> {
  /** For messages, such as "quark l, source noise, t = 0, hit 1". Never in a recipe. */
  label: string;
  /** The keys of its study that its own parameters come from, such as `quarks.l` and `action`. */
  studyKeys: string[];
  cost: Cost;
  /**
   * Set for a user's code. A plug-in's code runs in a worker, since nobody knows how long it takes or what it prints. Code
   * that a program has passed to the library exists only in that program's process.
   */
  runsIn?: 'worker' | 'caller';
  /** Its unhashed inputs. If two nodes differ only in these, the graph keeps the one that was added first. */
  aids?: Record<string, Node>;
  /** Set if another program does its work, and its stage only completes that. It is never in a recipe. */
  delegated?: Delegation;
  /** The name of the study that it was planned for, unless that is the one that is run. */
  study?: string;
}

export interface Node extends NodeFacts {
  /** Its place in `Graph.nodes`. */
  id: number;
  stage: Stage;
  /** As the stage's schema gives them: defaults filled in, and nothing incidental. */
  params: Json;
  inputs: Record<string, Node | Node[] | FileInput | FileInput[]>;
  /** For a result: the first entry that asked for it. It goes into the record, and never into the recipe. */
  definition?: StageRecord['definition'];
}

const nameOf = (input: Node | FileInput) => ('path' in input ? JSON.stringify(input.path) : input.id);

/** A list of nodes, in which every node comes after its inputs. Asking twice for the same work gives the same node. */
export class Graph {
  readonly nodes: Node[] = [];
  private readonly study?: string;
  private readonly known = new Map<string, Node>();
  private readonly settings = new Map<string, { params: Json; number: number }>();

  /** `plugins` are the files that another process must load to run all of its stages. */
  constructor(
    readonly plugins: string[] = [],
    readonly engine: Engine = 'zedtwo',
  ) {}

  /** A view of this graph that marks the nodes which are added through it as another study's. */
  forStudy(study: string): Graph {
    return Object.assign(Object.create(this), { study });
  }

  private foreignFacts({ label }: NodeFacts) {
    const { study } = this;
    return study && { study, label: `${label} of ${study}` };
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

/** A result or a table's cell as its study defines it. Several of them may share a node. */
export interface PlannedResult extends Labels {
  node: Node;
  /** The result that it only passes on. */
  original?: PlannedResult;
  definition: {
    name: string;
    /** Absent for the study that is run. */
    study?: string;
    entry: Json;
    /** The results that the entry names, as it spells them. `quantities` are the numbers that it uses beside their values. */
    inputs: { name: string; result: PlannedResult; quantities: string[] }[];
  };
}

export interface PlannedCell extends PlannedResult {
  name: string;
}

/** A study, planned. */
export interface Plan {
  graph: Graph;
  /** Absent where the study only imports correlators. If other studies are involved, it is the largest of their lattices. */
  lattice?: Lattice;
  /** Each gives a `measurement` artifact. */
  measurements: Record<string, Node>;
  /** Each gives a `result` artifact. */
  results: Record<string, Node>;
  /** The study's own tables. Each cell's node gives a `result` artifact. */
  tables?: Record<string, TableOf<PlannedCell>>;
  /** How the study defines each result, for `why`. */
  definitions?: Record<string, PlannedResult>;
  /** The files of the other studies that it takes results from. */
  otherStudies?: string[];
  /** What those studies say, by the names that their nodes have as `study`. */
  otherSpecs?: Record<string, Json>;
  /** What the user should know before anything runs, such as a gap in the trajectory numbers. */
  warnings: string[];
}
