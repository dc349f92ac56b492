/** Turns a study into its graph. */
import { dirname, relative } from 'node:path';
import { mapValues } from '../../schemas/collections.js';
import { suggest } from '../../schemas/nearest.js';
import { volume } from '../../stages/support/lattice/geometry.js';
import { deflationProblems, latticeProblems } from '../study/consistency.js';
import type { KeyPath } from '../study/document.js';
import { kindOf, sourceFrom } from '../study/kinds.js';
import { canonicalStudyPath } from '../study/linked.js';
import { loadStudy, type Study } from '../study/load.js';
import { planContraction, type SolveContext } from './contractions.js';
import { DataSets } from './data-sets.js';
import { deflationWarnings } from './deflation.js';
import { planEnsemble } from './ensemble.js';
import { Graph, type Plan } from './graph.js';
import type { PlanKinds } from './kinds.js';
import type { PlannedMeasurement } from './measurement.js';
import type { Planner } from './planner.js';
import { planResults } from './results.js';
import { Solves } from './solves.js';
import { withEnsembleWeights } from './weights.js';

/** The planners of all the studies in one graph, by the studies' paths. The first is that of the study that is run. */
type Planners = Map<string, Planner<PlanKinds>>;

/** A planner that has the study's ensemble and measurements, and not yet its results. */
export function planMeasurements(study: Study<PlanKinds>, planners: Planners = new Map()): Planner<PlanKinds> {
  const { spec, kinds } = study;
  const [first] = planners.values();
  const name = first && relative(dirname(first.study.path), study.path);
  const graph = first ? first.graph.forStudy(name) : new Graph(kinds.plugins);
  const dataSets = new DataSets(study);
  const ensemble = spec.ensemble && planEnsemble(study, graph, spec.ensemble);
  if (ensemble)
    study.refuseAll([
      ...latticeProblems(kinds, spec, ensemble.lattice),
      ...deflationProblems(spec, kinds, ensemble.lattice),
    ]);
  const context: SolveContext | undefined = ensemble &&
    spec.action && {
      study,
      graph,
      ensemble,
      solves: new Solves(spec, kinds.sources, graph, ensemble, spec.action).deflatedBy(spec.solver.deflation),
    };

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
    dataSets,
    origins: new Map(),
    home: { name, dataSets: dataSets.all },
    // The other study is read with the kinds of this one, so that it cannot make zedtwo load a plug-in.
    otherStudy: (path) => planners.get(canonicalStudyPath(path)) ?? planMeasurements(loadStudy(path, kinds), planners),
    quark: (name, key) => ({ ...lookUp('quark', spec.quarks, name, key), name }),
    source: (name, key) => sourceFrom(kinds, name, lookUp('source', spec.sources, name, key)),
    measure(contraction, key) {
      if (!context) return study.refuse(key, 'this needs an ensemble and an action');
      const text = JSON.stringify(contraction.spec);
      const planned = asked.get(text) ?? withEnsembleWeights(planner, planContraction(context, contraction, key));
      asked.set(text, planned);
      return planned;
    },
  };
  for (const [name, measurement] of Object.entries(spec.measurements))
    measurements.set(name, kindOf(kinds.measurements, measurement).plan(planner, measurement, ['measurements', name]));
  planners.set(canonicalStudyPath(study.path), planner);
  return planner;
}

/** Throws a `Refusal` for whatever is wrong that only the gauge files' headers or the imported data can show. */
export function planStudy(study: Study<PlanKinds>): Plan {
  const planners: Planners = new Map();
  const planner = planMeasurements(study, planners);
  const origins = planResults(planner);
  const [, ...others] = planners.values();
  const [lattice] = [planner, ...others]
    .flatMap((one) => (one.lattice ? [one.lattice] : []))
    .sort((a, b) => volume(b) - volume(a));
  const theirs = others.flatMap(({ home, warnings }) => warnings.map((warning) => `${home.name}: ${warning}`));
  const measurements = Object.fromEntries([...planner.measurements].map(([name, { node }]) => [name, node]));
  return {
    graph: planner.graph,
    lattice,
    measurements,
    results: mapValues(origins, ({ node }) => node),
    labels: mapValues(origins, ({ unit, units, sources }) => ({ unit, units, sources })),
    otherStudies: others.map((other) => other.study.path),
    warnings: [...planner.warnings, ...deflationWarnings(study.spec, planner.graph), ...theirs],
  };
}
