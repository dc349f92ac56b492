/** What a run did and gave, as `run --json` prints it. */
import { groupBy, mapValues, sumOf } from '../../../schemas/collections.js';
import { clockSecondsOf } from '../../../schemas/record.js';
import type { Node } from '../../plan/graph.js';
import { ancestry, familyOf, isApproximate, isInversion, readBy } from '../../plan/nodes.js';
import { locateMeasurements, missingNames, readResults, readTables, resultsJson, tablesJson } from './outputs.js';
import { warningsOf } from './warnings.js';
import type { RunLog } from '../schedule/runner.js';
import type { Session } from '../session.js';

/** These are in the JSON even when the study has none of them, so that a script need not check for the keys. */
const STAGES = ['generate', 'load', 'shift', 'gaugeFix', 'source', 'invert', 'contract', 'bin', 'fit', 'pdg'];

/** The nodes that the session's targets are made from, by the name they are counted under. */
export function byStage({ plan, targets }: Session): Record<string, Node[]> {
  const present = groupBy(ancestry(plan.graph, targets, readBy), ({ stage }) => familyOf(stage.name));
  return Object.fromEntries([...STAGES.map((name) => [name, []]), ...present]);
}

export async function summarise(session: Session, { ran, failed }: RunLog) {
  const secondsOf = (node: Node) => {
    const record = ran.get(node);
    return record ? clockSecondsOf(record) : 0;
  };
  const stages = mapValues(byStage(session), (nodes) => ({
    ran: nodes.filter((node) => ran.has(node)).length,
    cached: nodes.filter((node) => session.cache.output(node) && !ran.has(node) && !failed.has(node)).length,
    failed: nodes.filter((node) => failed.has(node)).length,
    seconds: Math.round(1000 * sumOf(nodes, secondsOf)) / 1000,
  }));
  const solves = [...ran].flatMap(([node, record]) => (isInversion(node) ? [record] : []));
  const exact = [...ran].flatMap(([node, record]) => (isInversion(node) && !isApproximate(node) ? [record] : []));
  const results = await readResults(session);
  const tables = await readTables(session);
  const json = {
    stages,
    solver: {
      backend: solves[0]?.made.backend ?? null,
      iterations: sumOf(solves, ({ notes }) => Number(notes.iterations)),
      worstResidual: exact.reduce((worst, { notes }) => Math.max(worst, Number(notes.residual)), 0),
    },
    measurements: mapValues(await locateMeasurements(session), ({ digest, path }) => ({ artifact: digest, path })),
    results: resultsJson(results),
    ...tablesJson(tables),
    warnings: warningsOf(session),
    failures: [...failed]
      .sort(([a], [b]) => a.id - b.id)
      .map(([{ stage, trajectory, label }, message]) => ({ stage: familyOf(stage.name), trajectory, label, message })),
    /** The measurements and results that could not be made. */
    missing: missingNames(session),
  };
  return { json, tables, results: mapValues(results, ({ value }) => value) };
}

export type RunSummary = Awaited<ReturnType<typeof summarise>>;
