/** Adds a study's results to its graph. */
import { Refusal } from '../../schemas/errors.js';
import { Entry, type ResultPlanner } from './results/entry.js';
import type { Origin } from './results/origin.js';

const MAX_SHOWN = 30;

/** The origin of each result, by name. One `Refusal` lists the first problem of every result that has one. */
export function planResults(planner: ResultPlanner): Record<string, Origin> {
  const problems = new Set<string>();
  const origins = Object.keys(planner.study.spec.results).flatMap((name) => {
    try {
      return problems.size < MAX_SHOWN ? [[name, new Entry(planner, name).origin()] as const] : [];
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      problems.add(error.message);
      return [];
    }
  });
  if (problems.size > 0) throw new Refusal([...problems].join('\n'));
  return Object.fromEntries(origins);
}
