/** The results that a study has in the store, each with what the plan knows of it. */
import type { ResultSpec } from '../../schemas/results.js';
import type { Probe } from '../../stages/support/data/measurement.js';
import { result, type Result, type Summary } from '../../stages/support/data/result.js';
import type { Node } from '../plan/graph.js';
import type { PlannedMeasurement, Planner } from '../plan/measurement.js';
import { Entry } from '../plan/results/entry.js';
import { planFit } from '../plan/results/fits.js';
import { inversionsOf } from '../plan/results/scans.js';
import { present } from '../results/present.js';
import { readNode } from '../run/outcome/outputs.js';
import type { Session } from '../run/session.js';
import { interval, type Why } from './chart.js';
import type { Provenances } from './provenances.js';

/** What a fit was made on. */
export interface Basis {
  /** The type of the source, or "imported". */
  source: string;
  /** In words, what was measured. Fits of one type that share it estimate the same number. */
  subject: string;
  channels: string[];
  probes: Probe[];
  inversions: number;
  T: number;
}

export interface Finding extends Result {
  name: string;
  spec: ResultSpec;
  why: Why;
  /** The value and its error, in the paper's notation. */
  quoted: string;
  /** Absent for averages, scans and comparisons. */
  basis?: Basis;
  /** The results that it averages or compares, with its own selections applied; undefined for a typed value. */
  members: (Finding | undefined)[];
}

export const numberIn = (fields: object, key: string) => {
  const value = (fields as Record<string, unknown>)[key];
  return typeof value === 'number' ? value : NaN;
};

export const intervalOf = (summary: Summary) =>
  'errorPlus' in summary
    ? interval(summary.value, numberIn(summary, 'errorMinus'), numberIn(summary, 'errorPlus'))
    : interval(summary.value, summary.error);

export function subjectOf({ spec }: PlannedMeasurement, channel: string): string {
  if (spec.type === 'import') return channel;
  if (spec.type === 'three-point') return `${channel}, ${spec.initial.name} → ${spec.final.name}`;
  const quarks = `quarks ${spec.quarks.map(({ name }) => name).join(' and ')}`;
  if (spec.type === 'bk') return quarks;
  return `${channel}, ${quarks}${spec.momentum.some(Boolean) ? `, momentum (${spec.momentum.join(', ')})` : ''}`;
}

export const sourceOf = ({ spec }: PlannedMeasurement) =>
  spec.type === 'import'
    ? 'imported'
    : spec.source.type + (spec.type === 'bk' && spec.method === 'two-wall' ? ', two walls' : '');

function basisOf(entry: Entry, { summary }: Result): Basis | undefined {
  const fit = planFit(entry);
  if (!fit) return undefined;
  const { spec } = entry;
  const [{ measured, channels, probes }] = fit.data;
  const subject =
    spec.type === 'form-factor'
      ? `${spec.initial} → ${spec.final}, spectator ${spec.spectator}`
      : subjectOf(measured, channels[0]) + (spec.type === 'correlator' ? `, t = ${spec.t}` : '');
  const inversions = inversionsOf(fit, numberIn(summary, 'bin'));
  return { source: sourceOf(measured), subject, channels, probes, inversions, T: measured.T };
}

export async function gatherFindings({ cache, results }: Session, planner: Planner, provenances: Provenances) {
  async function find(entry: Entry, node: Node): Promise<Finding | undefined> {
    const found = (await readNode(cache, node, result))?.value;
    if (!found) return undefined;
    const { name, spec } = entry;
    const members = [];
    for (const key of ['of', 'applyTo'] as const) {
      const given = (spec as Partial<Record<typeof key, unknown>>)[key];
      if (!Array.isArray(given)) continue;
      const nodes = [...(node.inputs[key] as Node[])];
      for (const one of given) {
        const member = typeof one === 'string' && new Entry(planner, one, [], [...entry.selectors, entry]);
        members.push(member ? await find(member, nodes.shift() as Node) : undefined);
      }
    }
    const why = provenances.ofOutput(name, node, found.summary);
    return { ...found, name, spec, why, quoted: present(found, spec).value, basis: basisOf(entry, found), members };
  }
  const findings: Finding[] = [];
  for (const [name, node] of Object.entries(results)) {
    const finding = await find(new Entry(planner, name), node);
    if (finding) findings.push(finding);
  }
  return findings;
}
