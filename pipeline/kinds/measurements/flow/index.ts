/** The gradient flow. It needs an ensemble, and nothing else. */
import type { Lattice } from '../../../../schemas/lattice.js';
import { flowSpec, scheduleOf, tidy, type FlowSpec } from '../../../../schemas/measurements/flow.js';
import { collect } from '../../../../stages/correlators/collect.js';
import { collectFlows, flow, flowSeries } from '../../../../stages/correlators/flow/index.js';
import { FLOW_CHANNELS } from '../../../../stages/correlators/flow/integrator.js';
import type { PositionAndHit } from '../../../../stages/support/data/measurement.js';
import { volume } from '../../../../stages/support/lattice/geometry.js';
import { rowsOf } from '../../../plan/contractions.js';
import { collectionCost } from '../../../plan/costs.js';
import type { Cost } from '../../../plan/graph.js';
import type { PlannedMeasurement } from '../../../plan/measurement.js';
import { inChain } from '../../../plan/nodes.js';
import type { Planner } from '../../../plan/planner.js';
import { withEnsembleWeights } from '../../../plan/weights.js';
import { noProblems } from '../../../study/kinds.js';
import { defineMeasurement } from '../../kind.js';
import { flowFigures } from './figures.js';
import { flowObservables } from './hadrons.js';
import { FLOW_TRAITS } from './traits.js';

/** The times for each site, on the usual machine. */
const STEP_MICROSECONDS = 2;
const MEASURING_MICROSECONDS = 0.7;

/** Bytes at each site: of the input links, of the two rows that are stored, and of the kernels' working copies. */
const LINKS = 576;
const ROWS = 384;
const WORKING = 1440;

const probes: PositionAndHit[] = [{ origin: [0, 0, 0, 0], hit: 0, secondHit: 0 }];

function flowCost(lattice: Lattice, steps: number, T: number): Cost {
  const sites = volume(lattice);
  // The kernels divide the time slices among about four lanes, each of which has two more slices as its borders.
  const working = WORKING * (1 + 8 / lattice[3]);
  return {
    seconds: 0.01 + 1e-6 * sites * (3 + STEP_MICROSECONDS * steps + MEASURING_MICROSECONDS * T),
    memory: Math.round((LINKS + 2 * ROWS + working) * sites),
    disk: ROWS * sites + collectionCost(1, FLOW_CHANNELS.length, T).disk,
  };
}

function planFlow({ study, graph, ensemble }: Planner, spec: FlowSpec, key: readonly string[]): PlannedMeasurement {
  if (!ensemble)
    return study.refuse(key, 'a flow needs gauge configurations; add an ensemble with files, unit or generate');
  const { lattice, configurations } = ensemble;
  const { interval, ...params } = scheduleOf(spec);
  const name = key[key.length - 1];
  const studyKeys = [key.join('.')];
  const T = params.steps / params.every + 1;
  const cost = flowCost(lattice, params.steps, T);
  const reading = { ...collectionCost(1, FLOW_CHANNELS.length, T), seconds: 0.005 + 2e-9 * cost.disk };

  const series = configurations.map((configuration) => {
    const facts = { ...configuration, label: inChain(configuration, `${name}, to τ = ${tidy(spec.time)}`), studyKeys };
    // A translation does not change a sum over all sites. So this takes the unshifted field, and a new shift costs nothing.
    const flowed = graph.add(flow, params, { field: ensemble.unshifted(configuration) }, { ...facts, cost });
    return graph.add(flowSeries, {}, { flowed }, { ...facts, cost: { ...reading, memory: 2 * cost.disk } });
  });
  const factsFor = (count: number) => ({
    label: name,
    studyKeys,
    cost: collectionCost(count, FLOW_CHANNELS.length, T),
  });
  const rows = rowsOf(configurations);
  const node = graph.add(collectFlows, { ...rows, probes, interval }, { parts: series }, factsFor(series.length));

  return {
    ...{ node, spec, ...rows, probes, channels: FLOW_CHANNELS, T },
    nodeFor(some) {
      const wanted = new Set(some);
      const isWanted = (_: unknown, row: number) => wanted.has(rows.trajectories[row]);
      const parts = series.filter(isWanted);
      if (parts.length === series.length) return node;
      return graph.add(
        collect,
        { ...rowsOf(configurations.filter(isWanted)), probes },
        { parts },
        factsFor(parts.length),
      );
    },
    inversions: () => [],
    ...FLOW_TRAITS,
    flow: { interval, extent: Math.min(...lattice) },
    sourceLabel: 'flow',
  };
}

export const flowKind = defineMeasurement({
  schema: flowSpec,
  stages: [flow, flowSeries, collectFlows],
  uses: () => undefined,
  sourceProblems: noProblems,
  latticeProblems: noProblems,
  plan: (planner, spec, key) => withEnsembleWeights(planner, planFlow(planner, spec, key)),
  figures: flowFigures,
  mesonOrder: (_, measured) => measured,
  hadronsSeries: flowObservables,
});
