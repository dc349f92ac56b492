/** Turns a study into its graph. */
import { suggest } from '../../schemas/nearest.js';
import type { ImportSpec } from '../../schemas/measurements/import.js';
import type { MeasurementSpec } from '../../schemas/study.js';
import { latticeProblems } from '../study/consistency.js';
import type { KeyPath } from '../study/document.js';
import type { Study } from '../study/load.js';
import { hitsOf, planContraction, type Groundwork } from './contractions.js';
import { planEnsemble, type Ensemble } from './ensemble.js';
import { Graph, type Plan } from './graph.js';
import { planImport } from './import.js';
import type { Contraction, PlannedMeasurement, Planner, Quark } from './measurement.js';
import { planResults } from './results.js';
import { Solves } from './solves.js';

function resolveNames(planner: Planner, spec: Exclude<MeasurementSpec, ImportSpec>, key: KeyPath): Contraction {
  const source = planner.source(spec.source, key);
  const quark = (name: string) => planner.quark(name, key);
  if (spec.type === 'three-point')
    return {
      ...spec,
      source,
      initial: quark(spec.initial),
      final: quark(spec.final),
      spectator: quark(spec.spectator),
    };
  const quarks: [Quark, Quark] = [quark(spec.quarks[0]), quark(spec.quarks[1])];
  if (spec.type === 'meson') return { ...spec, source, quarks };
  // One hit has no distinct pairs. The study's check allows asking for them only where there is no noise.
  return { ...spec, source, quarks, hitPairs: hitsOf(source) > 1 ? (spec.hitPairs ?? 'distinct') : 'same' };
}

/** A planner that has the study's ensemble and measurements, and not yet its results. */
export function planMeasurements(study: Study): Planner & { ensemble?: Ensemble } {
  const { spec } = study;
  const graph = new Graph();
  const ensemble = spec.ensemble && planEnsemble(study, graph, spec.ensemble);
  if (ensemble) study.refuseAll(latticeProblems(spec, ensemble.lattice));
  const groundwork: Groundwork | undefined = ensemble &&
    spec.action && { study, graph, ensemble, solves: new Solves(graph, ensemble, spec.action, spec.solver) };

  const lookUp =
    <Entry>(kind: string, entries: Record<string, Entry>) =>
    (name: string, key: KeyPath) =>
      Object.hasOwn(entries, name)
        ? { ...entries[name], name }
        : study.refuse(key, `there is no ${kind} "${name}"${suggest(name, Object.keys(entries), 'Defined')}`);

  const measurements = new Map<string, PlannedMeasurement>();
  const asked = new Map<string, PlannedMeasurement>();
  const planner: Planner = {
    study,
    graph,
    lattice: ensemble?.lattice,
    measurements,
    warnings: [...(ensemble?.warnings ?? [])],
    quark: lookUp('quark', spec.quarks),
    source: lookUp('source', spec.sources),
    measure(contraction, key) {
      if (!groundwork) return study.refuse(key, 'this needs an ensemble and an action');
      const text = JSON.stringify(contraction);
      const planned = asked.get(text) ?? planContraction(groundwork, contraction, key);
      asked.set(text, planned);
      return planned;
    },
  };
  for (const [name, measurement] of Object.entries(spec.measurements)) {
    const key = ['measurements', name];
    const planned =
      measurement.type === 'import'
        ? planImport(planner, measurement, key)
        : planner.measure(resolveNames(planner, measurement, key), key);
    measurements.set(name, planned);
  }
  return { ...planner, ensemble };
}

/** Throws a `Refusal` for whatever is wrong that only the gauge files' headers or the imported data can show. */
export function planStudy(study: Study): Plan {
  const planner = planMeasurements(study);
  const { graph, lattice, warnings } = planner;
  const results = planResults(planner);
  const measurements = Object.fromEntries([...planner.measurements].map(([name, { node }]) => [name, node]));
  return { graph, lattice, measurements, results, warnings };
}
