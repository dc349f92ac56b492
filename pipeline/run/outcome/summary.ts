/** What a run did and gave, as `run --json` prints it. */
import { z } from 'zod';
import { groupBy, mapValues, sumOf } from '../../../schemas/collections.js';
import type { Node } from '../../plan/graph.js';
import {
  ancestry,
  describeNode,
  familyOf,
  isApproximate,
  isGaugeField,
  isInversion,
  readBy,
  readsFiles,
} from '../../plan/nodes.js';
import { firstFew } from '../../plan/numbered-files.js';
import type { CacheState } from '../cache-state.js';
import type { RunLog } from '../schedule/runner.js';
import type { Session } from '../session.js';
import { locateMeasurements, missingNames, readResults, resultsJson } from './outputs.js';

/** Wide enough for a 32-bit copy of a 64-bit field. Different fields never agree this well in all six planes. */
const SAME_PLAQUETTE = 1e-7;

const means = z.object({
  plaquette: z.number(),
  plaquetteByPlane: z.record(z.string(), z.number()),
  linkTrace: z.number(),
});

/** Warns of gauge files that hold the same field, which would count twice and make errors too small. */
function repeatedFields(cache: CacheState): string[] {
  const fields = cache.graph.nodes
    .filter((node) => isGaugeField(node) && readsFiles(node) && cache.output(node))
    .flatMap((node) => {
      const notes = means.safeParse(cache.record(node)?.notes).data;
      return notes ? { node, ...notes } : [];
    })
    .sort((a, b) => a.plaquette - b.plaquette);
  const near = (a: number, b: number) => Math.abs(a - b) < SAME_PLAQUETTE;
  const pairs = fields.flatMap((field, place) => {
    // The fields are sorted by plaquette, so only the neighbours of a field can be the same.
    for (let k = place - 1; k >= 0 && near(fields[k].plaquette, field.plaquette); k--) {
      const other = fields[k];
      const planes = Object.entries(field.plaquetteByPlane);
      const isSame = planes.every(([plane, value]) => near(value, other.plaquetteByPlane[plane]));
      if (!isSame || other.node.study !== field.node.study) continue;
      const [first, second] = [other.node, field.node].sort((a, b) => a.id - b.id);
      const how = near(other.linkTrace, field.linkTrace) ? '' : ' (in another gauge)';
      return `${first.label} and ${second.label}${how}`;
    }
    return [];
  });
  if (pairs.length === 0) return [];
  return [
    `duplicate gauge files hold the same links, so errors will be too small: ${firstFew(pairs)}; keep one of each`,
  ];
}

/** These are in the JSON even when the study has none of them, so that a script need not check for the keys. */
const STAGES = ['generate', 'load', 'shift', 'gaugeFix', 'source', 'invert', 'contract', 'bin', 'fit', 'pdg'];

/** The nodes that the session's targets are made from, by the name they are counted under. */
export function byStage({ plan, targets }: Session): Record<string, Node[]> {
  const present = groupBy(ancestry(plan.graph, targets, readBy), ({ stage }) => familyOf(stage.name));
  return Object.fromEntries([...STAGES.map((name) => [name, []]), ...present]);
}

/** The warnings of the plan and of every stage, cached or not. A warning that many nodes give is listed once. */
export function warningsOf({ plan, cache }: Session): string[] {
  const all = [...cache.warnings]
    .sort(([a], [b]) => a.id - b.id)
    .flatMap(([node, messages]) => messages.map((message) => ({ node, message })));
  const ofStages = [...groupBy(all, ({ message }) => message)].map(([message, [{ node }, ...others]]) => {
    return `${describeNode(node)}${others.length > 0 ? ` (and ${others.length} more)` : ''}: ${message}`;
  });
  return [...plan.warnings, ...repeatedFields(cache), ...ofStages];
}

export async function summarise(session: Session, { ran, failed }: RunLog) {
  const stages = mapValues(byStage(session), (nodes) => ({
    ran: nodes.filter((node) => ran.has(node)).length,
    cached: nodes.filter((node) => session.cache.output(node) && !ran.has(node) && !failed.has(node)).length,
    failed: nodes.filter((node) => failed.has(node)).length,
    seconds: Math.round(1000 * sumOf(nodes, (node) => ran.get(node)?.made.seconds ?? 0)) / 1000,
  }));
  const solves = [...ran].flatMap(([node, record]) => (isInversion(node) ? [record] : []));
  const exact = [...ran].flatMap(([node, record]) => (isInversion(node) && !isApproximate(node) ? [record] : []));
  const results = await readResults(session);
  const json = {
    stages,
    solver: {
      backend: solves[0]?.made.backend ?? null,
      iterations: sumOf(solves, ({ notes }) => Number(notes.iterations)),
      worstResidual: exact.reduce((worst, { notes }) => Math.max(worst, Number(notes.residual)), 0),
    },
    measurements: mapValues(await locateMeasurements(session), ({ digest, path }) => ({ artifact: digest, path })),
    results: resultsJson(results),
    warnings: warningsOf(session),
    failures: [...failed]
      .sort(([a], [b]) => a.id - b.id)
      .map(([{ stage, trajectory, label }, message]) => ({ stage: familyOf(stage.name), trajectory, label, message })),
    /** The measurements and results that could not be made. */
    missing: missingNames(session),
  };
  return { json, results: mapValues(results, ({ value }) => value) };
}

export type RunSummary = Awaited<ReturnType<typeof summarise>>;
