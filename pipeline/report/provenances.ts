/** The provenances that a page's numbers lead to, in the words of `zedtwo why`. */
import { groupBy } from '../../schemas/collections.js';
import type { Digest } from '../../schemas/record.js';
import type { Summary } from '../../stages/support/data/result.js';
import { summariesOf } from '../audit/derivation.js';
import { inputsRead, provenanceOfNodes, type RecordedStage } from '../audit/provenance.js';
import { describeFiles, describeStage, formatExplanation } from '../audit/text.js';
import { explanationOf } from '../audit/why.js';
import type { Node, Plan, PlannedResult } from '../plan/graph.js';
import { ancestry } from '../plan/nodes.js';
import type { Session } from '../run/session.js';
import type { Why } from './chart.js';

export interface ProvenanceText {
  why: Why;
  title: string;
  text: string;
}

/** The study's results and cells, and then all that those name. */
function plannedResults({ definitions = {}, tables = {} }: Plan): Set<PlannedResult> {
  const cells = Object.values(tables).flatMap(({ rows }) => rows.flatMap(({ values }) => values));
  const all = new Set([...Object.values(definitions), ...cells.filter((cell) => cell !== null)]);
  for (const { definition } of all) for (const { result } of definition.inputs) all.add(result);
  return all;
}

export class Provenances {
  /** The nodes that the session asks for, computed or not. */
  readonly nodes: Node[];
  private readonly steps: Map<string, RecordedStage>;
  private readonly known = new Map<string, { title: string; why: Why; describe: () => string }>();

  private readonly planned: Map<Node, PlannedResult[]>;
  private summaries = new Map<Digest, Summary>();

  static async of(session: Session): Promise<Provenances> {
    const provenances = new Provenances(session);
    provenances.summaries = await summariesOf(session.store, [...provenances.steps.values()]);
    return provenances;
  }

  private constructor(private readonly session: Session) {
    const { cache, targets } = session;
    this.nodes = ancestry(cache.graph, targets, inputsRead(cache));
    const { steps } = provenanceOfNodes(cache, this.nodes.filter(cache.output));
    this.steps = new Map(steps.map((step) => [step.key, step]));
    this.planned = groupBy(plannedResults(session.plan), ({ node }) => node);
  }

  stepOf = (node: Node) => this.steps.get(this.session.cache.key(node) ?? '');

  private stepsOf = (nodes: Node[]) => [...new Set(nodes.flatMap((node) => this.stepOf(node) ?? []))];

  private add(identity: string, title: string, describe: () => string): Why {
    const entry = this.known.get(identity) ?? { title, why: `why-${this.known.size}`, describe };
    this.known.set(identity, entry);
    return entry.why;
  }

  /** A result or a measurement, down to the gauge fields. */
  ofOutput(name: string, node: Node): Why {
    return this.add(`${node.id} ${name}`, name, () => {
      const { cache } = this.session;
      const steps = this.stepsOf(ancestry(cache.graph, [node], inputsRead(cache)));
      const sharing = this.planned.get(node) ?? [];
      const planned = sharing.find(({ definition }) => definition.name === name) ?? sharing.at(0);
      const explanation = explanationOf({ steps, unknown: [] }, this.summaries, name, planned && { planned, cache });
      return `$ zedtwo why ${explanation.artifact}\n${formatExplanation(explanation)}`;
    });
  }

  /** Some stages by themselves, such as the solves on one trajectory. */
  ofStages(title: string, nodes: Node[]): Why {
    return this.add(`stages ${title} ${nodes[0]?.study}`, title, () => {
      const steps = this.stepsOf(nodes);
      if (steps.length === 0) return 'not computed yet';
      const readers = steps.filter(({ files }) => files);
      const [{ output, made }] = steps;
      return [
        ...[...groupBy(steps, ({ stage }) => stage).values()].flatMap(describeStage),
        ...(readers.length > 0 ? describeFiles(readers) : []),
        `${steps.length > 1 ? 'the first' : 'it'} was made at ${made.at} on ${made.host}; for its ancestry:`,
        `  zedtwo why ${output}`,
      ].join('\n');
    });
  }

  texts = (): ProvenanceText[] =>
    [...this.known.values()].map(({ describe, ...rest }) => ({ ...rest, text: describe() }));
}
