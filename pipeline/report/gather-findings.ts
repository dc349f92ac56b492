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

/** The results of other studies that these nodes include. Those that only a variant has are left to its `systematic`. */
function entriesAmong(nodes: Node[], others: ResultPlanner[]): Entry[] {
  const wanted = new Set(nodes);
  return others
    .filter(({ home }) => !home.variant)
    .flatMap((planner) => Object.keys(planner.study.spec.results).map((name) => new Entry(planner, name)))
    .filter((entry) => entry.isPlanned && wanted.has(entry.plan()));
}

/** `own` are the results that were asked for, and `others` those of other studies that they are made from. */
export async function gatherFindings(
  session: Session<ReportKinds>,
  planners: ResultPlanner[],
  provenances: Provenances,
) {
  const { study, cache, results } = session;
  const [planner, ...otherPlanners] = planners;
  const ownEntries = Object.keys(results).map((name) => new Entry(planner, name));
  const otherEntries = entriesAmong(provenances.nodes, otherPlanners);
  const origins = [...otherEntries, ...ownEntries].map((entry) => entry.origin());
  const ensembles = new Ensembles(origins, study.path);

  async function find(entry: Entry, node: Node): Promise<Finding | undefined> {
    const stored = await readNode(cache, node, result);
    if (!stored) return undefined;
    const origin = entry.origin();
    const found = labelled(stored.value, origin);
    const { spec } = entry;
    const name = entry.planner === planner ? entry.name : `${ensembles.ofStudy(entry.planner.home)}.${entry.name}`;
    const members = [];
    const kind = kindOf(study.kinds.results, spec);
    for (const [key, given] of Object.entries(kind.members(spec))) {
      const nodes = [...(node.inputs[key] as Node[])];
      for (const one of given) {
        const member = typeof one === 'string' && resultNamed(entry, one, key);
        members.push(member ? await find(member, nodes.shift() as Node) : undefined);
      }
    }
    const why = provenances.ofOutput(name, node);
    const quoted = quoteSummary(found.summary);
    const basis = basisOf(entry, kind, found);
    return { ...found, name, entry, origin, ensembles, spec, kind, why, quoted, basis, members };
  }

  async function findAll(entries: Entry[]): Promise<Finding[]> {
    const findings: Finding[] = [];
    for (const entry of entries) {
      const finding = await find(entry, entry.plan());
      if (finding) findings.push(finding);
    }
    return findings;
  }
  return { own: await findAll(ownEntries), others: await findAll(otherEntries), ensembles };
}
