/** What `tune` tries: for each source, one measurement on a few configurations, positions and hits. */
import { groupBy, sumOf } from '../../schemas/collections.js';
import type { StudySpec } from '../../schemas/study.js';
import type { ContractionPlan } from '../plan/contractions.js';
import { lightestQuarks } from '../plan/deflation.js';
import type { Node } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import type { PlannedMeasurement } from '../plan/measurement.js';
import { isApproximate, modesOf, sampleOf } from '../plan/nodes.js';
import type { Planner } from '../plan/planner.js';
import { planResults } from '../plan/results.js';
import type { TunedSource } from './candidate.js';

/** The number of contractions in a trial, and the most of them on one configuration. */
const SAMPLES = 8;
const MOST_PROBES = 4;

/** The study's measurements, and those that its results make for themselves. */
function allMeasured(planner: Planner<PlanKinds>) {
  const all = new Map([...planner.measurements].map(([name, planned]) => [planned, name]));
  const measure = (contraction: ContractionPlan, key: readonly string[]) => {
    const planned = planner.measure(contraction, key);
    if (!all.has(planned)) all.set(planned, key[key.length - 1]);
    return planned;
  };
  planResults({ ...planner, measure });
  return [...all].map(([planned, name]) => ({ planned, name }));
}

/** A measurement's lightest mass, and its cost. The lightest quark is the hardest to approximate, so that one is tried. */
function hardness({ inversions, trajectories }: PlannedMeasurement) {
  const solves = inversions(trajectories.slice(0, 1));
  const mass = solves.reduce((least, { params }) => Math.min(least, Math.abs(Object(params).mass)), Infinity);
  return { mass, seconds: sumOf(solves, ({ cost }) => cost.seconds) };
}

/** A measurement's solves on its first trajectory, without the exact ones that only correct approximate ones. */
const solvesOf = ({ inversions, trajectories, source }: PlannedMeasurement) =>
  inversions(trajectories.slice(0, 1)).filter((solve) => isApproximate(solve) === (source?.approximate !== undefined));

function operatorOf({ params, inputs }: Node): string {
  const { mass, twist, boundary } = Object(params);
  return [mass, twist, boundary, (inputs.field as Node).id].join();
}

function lightestOf(planned: PlannedMeasurement, mass: number, all: PlannedMeasurement[], quarks: StudySpec['quarks']) {
  const own = solvesOf(planned);
  const light = own.filter(({ params }) => Math.abs(Object(params).mass) === mass);
  const operators = new Set(light.map(operatorOf));
  const sets = new Set(light.flatMap((solve) => modesOf(solve) ?? []));
  const wouldShare = (solve: Node) => operators.has(operatorOf(solve)) || sets.has(modesOf(solve) as Node);
  const sharing = [...new Set(all.flatMap(solvesOf))].filter(wouldShare);
  const [modes] = sets;
  const names = Object.keys(quarks).filter((name) => Math.abs(quarks[name].mass) === mass);
  const isLightest = lightestQuarks(quarks).includes(names[0]);
  return {
    mass,
    quarks: isLightest ? undefined : names,
    share: light.length / own.length,
    solves: sharing.length / operators.size,
    vectors: modes && Object(modes.params).vectors,
  };
}

/** `only` names the measurements and results that may be chosen. */
export function subjectsOf(planner: Planner<PlanKinds>, only?: string[]): TunedSource[] {
  const { action, solver, quarks } = planner.study.spec;
  const { lattice } = planner;
  const measured = allMeasured(planner);
  const everything = measured.map(({ planned }) => planned);
  return [...groupBy(measured, ({ planned }) => planned.source?.name).values()].flatMap((all) => {
    const [chosen] = all
      .filter(({ name, planned }) => planned.trial && (only?.includes(name) ?? true))
      .map((one) => ({ ...one, ...hardness(one.planned) }))
      .sort((a, b) => a.mass - b.mass || a.seconds - b.seconds);
    if (!chosen) return [];
    const { source, trial, trajectories, probes } = chosen.planned;
    if (!source || !trial || !action || !lattice) return [];
    const some = sampleOf(probes, MOST_PROBES);
    const rows = sampleOf([...trajectories.keys()], Math.ceil(SAMPLES / some.length));
    return {
      source,
      measurement: chosen.name,
      lattice,
      action,
      tolerance: solver.tolerance,
      shots: new Set(probes.map(({ origin, hit }) => `${origin} ${hit}`)).size,
      boundToAction: all.find(({ planned }) => planned.boundToAction)?.planned.boundToAction,
      lightest: lightestOf(chosen.planned, chosen.mass, everything, quarks),
      trial: (approximation, deflation) => trial(rows, some, approximation, deflation),
    } satisfies TunedSource;
  });
}
