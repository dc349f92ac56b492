/** Adds a study's results to its graph. */
import { Refusal } from '../../schemas/errors.js';
import type { Node } from './graph.js';
import type { Planner } from './measurement.js';
import { Entry } from './results/entry.js';
import { addFit, type PlannedFit } from './results/fit.js';
import { planFit } from './results/fits.js';
import { addPdg } from './results/pdg.js';
import { addBinScan, addCostComparison, addHitScan } from './results/scans.js';

const MAX_SHOWN = 30;

function addResult(entry: Entry): Node {
  const { spec } = entry;
  switch (spec.type) {
    case 'pdg':
      return addPdg(entry, spec, addResult);
    case 'bin-scan':
      return addBinScan(entry, spec);
    case 'hit-scan':
      return addHitScan(entry, spec, addResult);
    case 'cost-comparison':
      return addCostComparison(entry, spec);
    default:
      return addFit(planFit(entry) as PlannedFit);
  }
}

/** The node of each result, by name. One `Refusal` lists the first problem of every result that has one. */
export function planResults(planner: Planner): Record<string, Node> {
  const problems = new Set<string>();
  const nodes = Object.keys(planner.study.spec.results).flatMap((name) => {
    try {
      return problems.size < MAX_SHOWN ? [[name, addResult(new Entry(planner, name))] as const] : [];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.add(error.message);
      return [];
    }
  });
  if (problems.size > 0) throw new Refusal([...problems].join('\n'));
  return Object.fromEntries(nodes);
}
