/** Adds a study's results to its graph. */
import { Refusal } from '../../schemas/errors.js';
import type { Node } from './graph.js';
import type { Planner } from './measurement.js';
import { Entry } from './results/entry.js';
import { addFit } from './results/fit.js';
import { planFit } from './results/fits.js';

const MAX_SHOWN = 30;

function addResult(entry: Entry): Node {
  const fit = planFit(entry);
  return fit ? addFit(fit) : entry.refuse('type', `${entry.spec.type} is not available yet`);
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
