/** The results that a study has in the store, each with what the plan knows of it. */
import { result, type Result } from '../../stages/support/data/result.js';
import type { Node } from '../plan/graph.js';
import { labelled } from '../plan/labels.js';
import { Entry, type ResultPlanner } from '../plan/results/entry.js';
import { resultNamed } from '../plan/results/references.js';
import { inversionsOf } from '../plan/results/scans.js';
import { numberIn } from '../results/fields.js';
import { quoteSummary } from '../results/present.js';
import { readNode } from '../run/outcome/outputs.js';
import type { Session } from '../run/session.js';
import { kindOf } from '../study/kinds.js';
import { Ensembles } from './ensembles.js';
import type { Basis, Finding, ResultViews } from './findings.js';
import type { ReportKinds } from './kinds.js';
import { Provenances } from './provenances.js';

function basisOf(entry: Entry, kind: ResultViews, { summary }: Result): Basis | undefined {
  const fit = entry.fit();
  if (!fit) return undefined;
  const [{ measured, channels, probes }] = fit.data;
  const { source, sourceLabel, T } = measured;
  const subject = kind.subject(entry.spec, measured.subject(channels[0]));
  return { source, sourceLabel, subject, channels, probes, inversions: inversionsOf(fit, numberIn(summary, 'bin')), T };
}

export async function gatherFindings(
  { study, cache, results, plan }: Session<ReportKinds>,
  planner: ResultPlanner,
  provenances: Provenances,
) {
  const ensembles = new Ensembles(
    Object.keys(results).map((name) => new Entry(planner, name).origin()),
    study.path,
  );
  async function find(entry: Entry, node: Node): Promise<Finding | undefined> {
    const stored = await readNode(cache, node, result);
    if (!stored) return undefined;
    const found = labelled(stored.value, entry.planner === planner ? plan.labels?.[entry.name] : entry.origin());
    const { name, spec } = entry;
    const shownName = entry.planner === planner ? name : `${entry.planner.home.name}.${name}`;
    const members = [];
    const kind = kindOf(study.kinds.results, spec);
    for (const [key, given] of Object.entries(kind.members(spec))) {
      const nodes = [...(node.inputs[key] as Node[])];
      for (const one of given) {
        const member = typeof one === 'string' && resultNamed(entry, one, key);
        members.push(member ? await find(member, nodes.shift() as Node) : undefined);
      }
    }
    const why = provenances.ofOutput(shownName, node);
    const quoted = quoteSummary(found.summary);
    return {
      ...found,
      name: shownName,
      entry,
      label: entry.origin().label,
      ensembles,
      spec,
      kind,
      why,
      quoted,
      basis: basisOf(entry, kind, found),
      members,
    };
  }
  const findings: Finding[] = [];
  for (const [name, node] of Object.entries(results)) {
    const finding = await find(new Entry(planner, name), node);
    if (finding) findings.push(finding);
  }
  return findings;
}
