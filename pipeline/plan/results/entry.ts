/** One entry of a study's `results`, and what the planner needs of its kind. */
import type { Json } from '../../../schemas/artifact.js';
import { binning, type ResultSpec, type Selection } from '../../../schemas/results/keys.js';
import type { FitStage } from '../../../stages/support/analysis/fit-stage.js';
import type { Stage } from '../../../stages/support/stage.js';
import { kindOf, type Family, type ResultChecks, type StudyKinds } from '../../study/kinds.js';
import type { Node, NodeFacts } from '../graph.js';
import type { Selected } from '../measurement.js';
import type { Planner } from '../planner.js';
import type { Origin } from './origin.js';

const SELECTING = Object.keys(binning) as (keyof Selection)[];

export interface ResultPlanning<Spec extends ResultSpec = ResultSpec> extends ResultChecks<Spec> {
  /** All that it may add to a graph, but for the planner's own. Workers and batch jobs find them here. */
  stages: Stage[];
  /** Checks the entry, and adds the node that gives its result. */
  origin(entry: Entry, spec: Spec): Origin;
  /** The paths of the other numbers with errors that a formula may name. Without it, only the stored result can tell. */
  quantities?(spec: Spec): string[];
  /** The fit that a scan can repeat. Undefined for a result that is made of other results. */
  fit(entry: Entry, spec: Spec): PlannedFit | undefined;
}

/** A fit, checked and ready to add to the graph: alone, or as the subject of a scan. */
export interface PlannedFit {
  entry: Entry;
  stage: FitStage;
  params: Record<string, unknown>;
  /** All on the same trajectories. */
  data: Selected[];
  /** The most time slices in any of its correlated fits; 0 if there is none. */
  correlatedSlices: number;
}

export type ResultPlanner = Planner<StudyKinds & { results: Family<ResultPlanning> }>;

export class Entry {
  /** The results that it has asked for so far, by the names that it gives them. */
  readonly inputs: { name: string; origin: Origin }[] = [];

  constructor(
    readonly planner: ResultPlanner,
    readonly name: string,
    /** The results through which this one was reached, outermost first. */
    readonly users: Entry[] = [],
    /** Those of them whose selections and bin size apply to it too. */
    readonly selectors: Entry[] = [],
    /** What the last of the `users` calls it, such as `A.mPi`. */
    private readonly calledAs = name,
  ) {}

  get spec() {
    return this.planner.study.spec.results[this.name];
  }

  private get kind() {
    return kindOf<ResultPlanning>(this.planner.study.kinds.results, this.spec);
  }

  get key(): (string | number)[] {
    return ['results', this.name];
  }

  get selection(): Selection {
    return this.spec;
  }

  /** Its key in the planner's `origins`. */
  private get originKey(): string {
    const selections = this.selectors.map(({ selection }) => SELECTING.map((key) => selection[key]));
    return JSON.stringify([this.name, selections.filter((values) => values.some((value) => value !== undefined))]);
  }

  get isPlanned(): boolean {
    return this.planner.origins.has(this.originKey);
  }

  /** Checks the entry, and adds the node that gives its result. */
  origin(): Origin {
    const { origins } = this.planner;
    const key = this.originKey;
    const origin = origins.get(key) ?? this.labelled(this.kind.origin(this, this.spec));
    origins.set(key, origin);
    origin.node.definition ??= { entry: origin.definition.entry, study: origin.definition.study };
    this.users.at(-1)?.uses(this.calledAs, origin);
    return origin;
  }

  /** The same result, under another name in what `why` says of its user. */
  called(name: string): Entry {
    return new Entry(this.planner, this.name, this.users, this.selectors, name);
  }

  /** Notes that it is made from this result. */
  uses(name: string, origin: Origin): void {
    if (!this.inputs.some((one) => one.name === name && one.origin === origin)) this.inputs.push({ name, origin });
  }

  /** For `why`. `derive` adds the inputs. */
  get definition(): Origin['definition'] {
    return { name: this.name, study: this.planner.home.name, entry: this.spec as unknown as Json, inputs: [] };
  }

  /** A result that only passes another on has that one's label, unless it has its own. */
  private labelled(origin: Origin): Origin {
    return { ...origin, label: this.spec.label ?? origin.label ?? origin.original?.label };
  }

  plan(): Node {
    return this.origin().node;
  }

  /** Of a result that is made of no other. */
  originOf(node: Node): Origin {
    const { home, dataSets } = this.planner;
    const quantities = this.kind.quantities?.(this.spec).concat(this.spec.errors === 'gamma' ? 'tauInt' : []);
    const measured = dataSets.partOf(node);
    const { definition } = this;
    return { node, name: this.name, home, definition, dataSet: measured?.dataSet, measured, quantities };
  }

  /** Undefined for a result that is made of other results. */
  fit(): PlannedFit | undefined {
    return this.kind.fit(this, this.spec);
  }

  /** The same result as the study gives it, whatever its users select. */
  unselected(): Entry {
    return new Entry(this.planner, this.name, this.users);
  }

  refuse(key: string | PropertyKey[], message: string): never {
    return this.planner.study.refuse([...this.key, ...[key].flat()], message);
  }

  /** Refuses if there is a problem. */
  check(key: string | PropertyKey[], problem: string | undefined | false): void {
    if (problem) this.refuse(key, problem);
  }

  warn(message: string): void {
    const warning = `${this.key.slice(0, 2).join('.')}: ${message}`;
    if (!this.planner.warnings.includes(warning)) this.planner.warnings.push(warning);
  }

  /** For a node of this result that reads about so many bytes and writes so many. */
  facts(read = 0, written = 0): NodeFacts {
    const cost = { seconds: 0.05 + read / 2e8, memory: 1e7 + 3 * read, disk: 3e4 + written };
    return { label: `result ${this.name}`, studyKeys: [this.key.join('.')], cost };
  }
}
