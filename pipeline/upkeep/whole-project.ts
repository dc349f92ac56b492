/** Plans a study together with every study that it names, whether or not its results need all of them. */
import { Refusal } from '../../schemas/errors.js';
import type { Graph, Node } from '../plan/graph.js';
import { ProjectPlanner } from '../plan/project.js';
import { planResults } from '../plan/results.js';
import type { Session } from '../run/session.js';
import { linkedStudies, titleOf } from '../study/linked.js';
import type { Study } from '../study/load.js';

export interface WholeProject {
  /** The session's own study comes first. A file that is used with several sets of `vars` is several studies. */
  studies: Study[];
  graph: Graph;
  /** The measurements and results of all the studies. Of a variant, only those that the others need are in the graph. */
  targets: Node[];
  /** One for each study that has a mistake, in a part which the session does not depend on. */
  warnings: string[];
}

export function planWholeProject({ study: first, plan }: Session): WholeProject {
  const members = linkedStudies(first);
  const studies = members.flatMap(({ study }) => study ?? []);
  if (members.length === 1) {
    const targets = [...Object.values(plan.measurements), ...Object.values(plan.results)];
    return { studies, graph: plan.graph, targets, warnings: [] };
  }

  const project = new ProjectPlanner(first);
  const targets: Node[] = [];
  const warnings: string[] = [];
  for (const member of members) {
    const { study, path, variant } = member;
    if (!study) {
      warnings.push(`${path} cannot be read, so its input files are not locked; zedtwo plan on it shows why`);
      continue;
    }
    try {
      const planner = project.plannerOf({ ...member, study });
      if (variant !== undefined) continue;
      for (const { node } of planner.measurements.values()) targets.push(node);
      for (const { node } of Object.values(planResults(planner))) targets.push(node);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      warnings.push(`${titleOf(member)} cannot be run, so its lock may lack some of its files: ${error.message}`);
    }
  }
  return { studies, graph: project.first.graph, targets, warnings };
}
