/** Turns a study into its graph. */
import { suggest } from '../../schemas/nearest.js';
import { latticeProblems } from '../study/consistency.js';
import type { KeyPath } from '../study/document.js';
import { kindOf, sourceFrom } from '../study/kinds.js';
import type { Study } from '../study/load.js';
import { planContraction, type Groundwork } from './contractions.js';
import { planEnsemble } from './ensemble.js';
import { Graph, type Plan } from './graph.js';
import type { PlanKinds } from './kinds.js';
import type { PlannedMeasurement } from './measurement.js';
import type { Planner } from './planner.js';
import { planResults } from './results.js';
import { Solves } from './solves.js';

/** A planner that has the study's ensemble and measurements, and not yet its results. */
export function planMeasurements(study: Study<PlanKinds>): Planner<PlanKinds> {
  const { spec, kinds } = study;
  const graph = new Graph(kinds.plugins);
  const ensemble = spec.ensemble && planEnsemble(study, graph, spec.ensemble);
  if (ensemble) study.refuseAll(latticeProblems(kinds, spec, ensemble.lattice));
  const groundwork: Groundwork | undefined = ensemble &&
    spec.action && { study, graph, ensemble, solves: new Solves(spec, kinds.sources, graph, ensemble, spec.action) };

  const lookUp = <Entry>(what: string, entries: Record<string, Entry>, name: string, key: KeyPath) =>
    Object.hasOwn(entries, name)
      ? entries[name]
      : study.refuse(key, `there is no ${what} "${name}"${suggest(name, Object.keys(entries), 'Defined')}`);

  const measurements = new Map<string, PlannedMeasurement>();
  const asked = new Map<string, PlannedMeasurement>();
  const planner: Planner<PlanKinds> = {
    study,
    graph,
    lattice: ensemble?.lattice,
    ensemble,
    measurements,
    warnings: [...(ensemble?.warnings ?? [])],
    quark: (name, key) => ({ ...lookUp('quark', spec.quarks, name, key), name }),
    source: (name, key) => sourceFrom(kinds, name, lookUp('source', spec.sources, name, key)),
    measure(contraction, key) {
      if (!groundwork) return study.refuse(key, 'this needs an ensemble and an action');
      const text = JSON.stringify(contraction.spec);
      const planned = asked.get(text) ?? planContraction(groundwork, contraction, key);
      asked.set(text, planned);
      return planned;
    },
  };
  for (const [name, measurement] of Object.entries(spec.measurements))
    measurements.set(name, kindOf(kinds.measurements, measurement).plan(planner, measurement, ['measurements', name]));
  return planner;
}

/** Throws a `Refusal` for whatever is wrong that only the gauge files' headers or the imported data can show. */
export function planStudy(study: Study<PlanKinds>): Plan {
  const planner = planMeasurements(study);
  const { graph, lattice, warnings } = planner;
  const results = planResults(planner);
  const measurements = Object.fromEntries([...planner.measurements].map(([name, { node }]) => [name, node]));
  return { graph, lattice, measurements, results, warnings };
}
