/** Turns a study into its graph. */
import { mapValues } from '../../schemas/collections.js';
import { volume } from '../../stages/support/lattice/geometry.js';
import type { Study } from '../study/load.js';
import { deflationWarnings } from './deflation.js';
import type { Engine, Plan } from './graph.js';
import type { PlanKinds } from './kinds.js';
import type { Planner } from './planner.js';
import { ProjectPlanner } from './project.js';
import { planResults } from './results.js';
import { planTables } from './tables.js';

/** A planner that has the study's ensemble and measurements, and not yet its results. */
export const planMeasurements = (study: Study<PlanKinds>, engine?: Engine): Planner<PlanKinds> =>
  new ProjectPlanner(study, engine).first;

/** The warnings of the other studies, each with the name of its study. A variant does not repeat what is said already. */
function warningsOfOthers({ first, others }: ProjectPlanner): string[] {
  const said = new Set([first, ...others].flatMap(({ home, warnings }) => (home.variant ? [] : warnings)));
  return others.flatMap(({ home, warnings }) => {
    const fresh = warnings.filter((warning) => !home.variant || !said.has(warning));
    for (const warning of fresh) said.add(warning);
    return fresh.map((warning) => `${home.name}: ${warning}`);
  });
}

export interface StudyPlan extends Plan {
  /** The study's planner, and then those of the other studies. They know what each node means. */
  planners?: Planner<PlanKinds>[];
}

/** Throws a `Refusal` for whatever is wrong that only the gauge files' headers or the imported data can show. */
export function planStudy(study: Study<PlanKinds>, engine?: Engine): StudyPlan {
  const project = new ProjectPlanner(study, engine);
  const planner = project.first;
  const origins = planResults(planner);
  const tables = planTables(planner);
  const { others } = project;
  const [lattice] = [planner, ...others]
    .flatMap((one) => (one.lattice ? [one.lattice] : []))
    .sort((a, b) => volume(b) - volume(a));
  const measurements = Object.fromEntries([...planner.measurements].map(([name, { node }]) => [name, node]));
  return {
    graph: planner.graph,
    lattice,
    measurements,
    results: mapValues(origins, ({ node }) => node),
    tables,
    planners: [planner, ...others],
    definitions: origins,
    otherStudies: [...new Set(others.map((other) => other.study.path))],
    otherSpecs: Object.fromEntries(others.map(({ home, study }) => [home.name, study.spec])),
    warnings: [...planner.warnings, ...deflationWarnings(study.spec, planner.graph), ...warningsOfOthers(project)],
  };
}
