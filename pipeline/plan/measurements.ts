/** Plans one study as far as its measurements. */
import { suggest } from '../../schemas/nearest.js';
import { deflationProblems, latticeProblems } from '../study/consistency.js';
import type { KeyPath } from '../study/document.js';
import { kindOf, sourceFrom } from '../study/kinds.js';
import type { Study } from '../study/load.js';
import { planContraction } from './contractions.js';
import { DataSets } from './data-sets.js';
import { planEnsemble, type Ensemble } from './ensemble.js';
import type { Graph } from './graph.js';
import type { PlanKinds } from './kinds.js';
import type { PlannedMeasurement } from './measurement.js';
import type { Planner } from './planner.js';
import type { Home } from './results/origin.js';
import { Solves } from './solves.js';
import { withEnsembleWeights } from './weights.js';

/** All that is planned before a study's results. Variants that only fit differently share it, and so read their data once. */
export interface Measuring {
  ensemble?: Ensemble;
  solves?: ReturnType<Solves['deflatedBy']>;
  dataSets: DataSets;
  measurements: Map<string, PlannedMeasurement>;
  /** Every contraction that has been asked for, by its keys as JSON. */
  contractions: Map<string, PlannedMeasurement>;
}

function startMeasuring(study: Study<PlanKinds>, graph: Graph): Measuring {
  const { spec, kinds } = study;
  const empty = { dataSets: new DataSets(study), measurements: new Map(), contractions: new Map() };
  if (!spec.ensemble) return empty;
  const ensemble = planEnsemble(study, graph, spec.ensemble);
  study.refuseAll([
    ...latticeProblems(kinds, spec, ensemble.lattice),
    ...deflationProblems(spec, kinds, ensemble.lattice),
  ]);
  const solves =
    spec.action && new Solves(spec, kinds.sources, graph, ensemble, spec.action).deflatedBy(spec.solver.deflation);
  return { ...empty, ensemble, solves };
}

type Given = Pick<Planner<PlanKinds>, 'study' | 'graph' | 'otherStudy'> & { home: Omit<Home, 'dataSets'> };

/** `shared` is the measuring of an earlier study with the same ensemble and measurements. */
export function planEnsembleAndMeasurements({ study, graph, home, otherStudy }: Given, shared?: Measuring) {
  const { spec, kinds } = study;
  const measuring = shared ?? startMeasuring(study, graph);
  const { ensemble, solves, dataSets, measurements, contractions } = measuring;

  const lookUp = <Entry>(what: string, entries: Record<string, Entry>, name: string, key: KeyPath) =>
    Object.hasOwn(entries, name)
      ? entries[name]
      : study.refuse(key, `there is no ${what} "${name}"${suggest(name, Object.keys(entries), 'Defined')}`);

  const planner: Planner<PlanKinds> = {
    study,
    graph,
    lattice: ensemble?.lattice,
    ensemble,
    measurements,
    warnings: [...study.warnings, ...(shared ? [] : (ensemble?.warnings ?? []))],
    dataSets,
    origins: new Map(),
    home: { ...home, dataSets: dataSets.all },
    otherStudy,
    quark: (name, key) => ({ ...lookUp('quark', spec.quarks, name, key), name }),
    source: (name, key) => sourceFrom(kinds, name, lookUp('source', spec.sources, name, key)),
    measure(contraction, key) {
      if (!ensemble || !solves) return study.refuse(key, 'this needs an ensemble and an action');
      const text = JSON.stringify(contraction.spec);
      const planned =
        contractions.get(text) ??
        withEnsembleWeights(planner, planContraction({ study, graph, ensemble, solves }, contraction, key));
      contractions.set(text, planned);
      return planned;
    },
  };
  for (const [name, measurement] of shared ? [] : Object.entries(spec.measurements))
    measurements.set(name, kindOf(kinds.measurements, measurement).plan(planner, measurement, ['measurements', name]));
  return { planner, measuring };
}
