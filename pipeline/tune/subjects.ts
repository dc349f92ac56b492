/** What `tune` tries: for each source, one measurement on a few configurations and probes. */
import { groupBy, sumOf } from '../../schemas/collections.js';
import type { Contraction } from '../plan/contractions.js';
import type { PlanKinds } from '../plan/kinds.js';
import type { PlannedMeasurement } from '../plan/measurement.js';
import type { Planner } from '../plan/planner.js';
import { planResults } from '../plan/results.js';
import { sampleOf } from '../run/estimate/recorded-solves.js';
import type { Subject } from './candidate.js';

/** Contractions in a trial, and the most on one configuration. */
const [SAMPLES, MOST_PROBES] = [8, 4];

/** The study's measurements, and those that its results make for themselves. */
function allMeasured(planner: Planner<PlanKinds>) {
  const all = new Map([...planner.measurements].map(([name, planned]) => [planned, name]));
  const measure = (contraction: Contraction, key: readonly string[]) => {
    const planned = planner.measure(contraction, key);
    if (!all.has(planned)) all.set(planned, key[key.length - 1]);
    return planned;
  };
  planResults({ ...planner, measure });
  return [...all].map(([planned, name]) => ({ planned, name }));
}

/** The lightest quark is the hardest to approximate. Of the measurements that have it, the cheapest will do. */
function hardness({ inversions, trajectories }: PlannedMeasurement) {
  const solves = inversions(trajectories.slice(0, 1));
  const mass = solves.reduce((least, { params }) => Math.min(least, Math.abs(Object(params).mass)), Infinity);
  return { mass, seconds: sumOf(solves, ({ cost }) => cost.seconds) };
}

/** `only` names the measurements and results that may be chosen. */
export function subjectsOf(planner: Planner<PlanKinds>, only?: string[]): Subject[] {
  const { action, solver } = planner.study.spec;
  return [...groupBy(allMeasured(planner), ({ planned }) => planned.source?.name).values()].flatMap((all) => {
    const [chosen] = all
      .filter(({ name, planned }) => planned.source && (only?.includes(name) ?? true))
      .map((one) => ({ ...one, ...hardness(one.planned) }))
      .sort((a, b) => a.mass - b.mass || a.seconds - b.seconds);
    if (!chosen) return [];
    const { source, trial, trajectories, probes } = chosen.planned;
    if (!source || !trial || !action) return [];
    const some = sampleOf(probes, MOST_PROBES);
    const rows = sampleOf([...trajectories.keys()], Math.ceil(SAMPLES / some.length));
    return {
      source,
      measurement: chosen.name,
      action,
      tolerance: solver.tolerance,
      shots: new Set(probes.map(({ origin, hit }) => `${origin} ${hit}`)).size,
      boundToAction: all.find(({ planned }) => planned.boundToAction)?.planned.boundToAction,
      trial: (approximation) => trial(rows, some, approximation),
    } satisfies Subject;
  });
}
