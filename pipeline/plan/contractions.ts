/**
 * Plans a measurement: one contraction for each trajectory and probe, and one node that gathers them. A probe, which is
 * the name in stored files, is one source position and hit.
 */
import type { z } from 'zod';
import { sumOf } from '../../schemas/collections.js';
import type { DeflationSpec } from '../../schemas/deflation.js';
import type { Coordinate } from '../../schemas/lattice.js';
import type { Approximation } from '../../schemas/sources/approximate.js';
import { averageModes } from '../../stages/correlators/average-modes.js';
import { collect } from '../../stages/correlators/collect.js';
import type { Correlators } from '../../stages/support/data/correlators.js';
import type { PositionAndHit } from '../../stages/support/data/measurement.js';
import { sliceVolume } from '../../stages/support/lattice/geometry.js';
import type { Input, Stage } from '../../stages/support/stage.js';
import type { Source } from '../study/kinds.js';
import type { Study } from '../study/load.js';
import { collectionCost, contractionCost } from './costs.js';
import { drawnProbes, shuffledHits } from './draw.js';
import type { Ensemble } from './ensemble.js';
import type { Configuration, Graph, Node, NodeFacts } from './graph.js';
import type { MeasurementTraits, PlannedMeasurement } from './measurement.js';
import { inChain, isInversion } from './nodes.js';
import { selectProbes } from './positions-and-hits.js';
import { describeHit, describeSource, type SourceHit } from './source-hit.js';
import { changesAction } from './solver-settings.js';
import { Solves } from './solves.js';

/** About what a planner holds in 2 GB. */
const MAX_NODES = 1_500_000;

export interface SolveContext {
  study: Study;
  graph: Graph;
  ensemble: Ensemble;
  solves: Solves;
}

/** What a kind of measurement is given to plan the contraction of one probe on one configuration. */
export interface ContractionSite extends Pick<SolveContext, 'solves'> {
  sourceHit: SourceHit;
  secondHit: number;
  studyKey: string;
  /**
   * Adds the contraction to the graph. Its cost follows from the fields among its inputs, the further `copies` of fields
   * that it makes, and the `microseconds` at each site of any work that takes longer than reading them.
   */
  add<Params extends z.ZodType, Inputs extends Record<string, Input>>(
    stage: Stage<Params, Inputs, Correlators>,
    params: z.input<Params>,
    inputs: Record<keyof Inputs, Node | Node[]>,
    copies?: number,
    microseconds?: number,
  ): Node;
}

/** A measurement from the propagators of a source, as its kind describes it. */
export interface ContractionPlan
  extends Omit<MeasurementTraits, 'divisor'>, Pick<NodeFacts, 'runsIn'>, Pick<PlannedMeasurement, 'boundToAction'> {
  source: Source;
  /** The positions of the source that give a probe each. */
  origins: Coordinate[];
  /** Whether there is a probe for each ordered pair of different hits, rather than for each hit. */
  pairsHits: boolean;
  /** In a canonical order, so that reordering them in the study makes nothing run again. */
  channels: string[];
  /** The length of each channel, if that is not the number of time slices. */
  T?: number;
  /** The fewest nodes that each column of the source adds to the graph. */
  nodesPerColumn: number;
  /** Whether a source with noise on every site gives V₃ times what a point source does. */
  sumsOverSource: boolean;
  contract(site: ContractionSite): Node;
}

/** The members of a `ContractionPlan` that has one probe for each position and hit of its source. */
export const onEachHit = (source: Source) => ({
  source,
  origins: source.origins,
  pairsHits: false,
  selectProbes,
  sourceLabel: describeSource(source),
});

function probesOf({ source, origins, pairsHits }: ContractionPlan): PositionAndHit[] {
  const hits = Array.from({ length: source.hits }, (_, hit) => hit);
  const partners = (hit: number) => (pairsHits ? hits.filter((other) => other !== hit) : [hit]);
  return origins.flatMap((origin) =>
    hits.flatMap((hit) => partners(hit).map((secondHit) => ({ origin, hit, secondHit }))),
  );
}

/** The configurations as a measurement lists them. If there is only one replica, it is not named. */
export function rowsOf(configurations: Configuration[]): Pick<PlannedMeasurement, 'trajectories' | 'replicas'> {
  const replicas = configurations.flatMap(({ replica }) => replica ?? []);
  const trajectories = configurations.map(({ trajectory }) => trajectory);
  return { trajectories, ...(new Set(replicas).size > 1 && { replicas }) };
}

/** Counts the nodes before any is built, so that a mistyped number of hits is refused at once. */
function refuseIfHuge(
  { study, graph, ensemble }: SolveContext,
  contraction: ContractionPlan,
  key: readonly string[],
): void {
  const { source, origins, pairsHits, nodesPerColumn } = contraction;
  const sourceCount = ensemble.configurations.length * origins.length * source.hits;
  const inversions = sourceCount * source.columns;
  const contractions = sourceCount * (pairsHits ? source.hits - 1 : 1);
  const fewestNodes = Math.max(graph.nodes.length, inversions * nodesPerColumn + sourceCount) + contractions;
  if (fewestNodes <= MAX_NODES) return;
  const size = `this needs ${contractions} contractions and at least ${inversions} inversions`;
  study.refuse(
    key,
    `${size}, which passes the limit of ${MAX_NODES} steps in a study; use fewer hits, or split the study`,
  );
}

/** Some channels change with the action. Approximating that is unbiased, but far noisier than the exact solves alone. */
function refuseOtherAction(
  { study, solves }: SolveContext,
  { source, boundToAction }: ContractionPlan,
  key: readonly string[],
) {
  if (!boundToAction || !source.approximate || !changesAction(solves.action, source.approximate)) return;
  study.refuse(
    key,
    `${boundToAction} depends on Ls and the rest of the action, which sources.${source.name}.approximate.action changes; ` +
      `leave that key out, or measure ${boundToAction} on a source of its own with no approximate`,
  );
}

export function planContraction(
  context: SolveContext,
  contraction: ContractionPlan,
  key: readonly string[],
): PlannedMeasurement {
  refuseIfHuge(context, contraction, key);
  refuseOtherAction(context, contraction, key);
  const { graph, solves: exactly } = context;
  const { lattice, configurations } = context.ensemble;
  const { trajectories, replicas } = rowsOf(configurations);
  const { source, channels, runsIn } = contraction;
  const probes = probesOf(contraction);
  const { T = lattice[3] } = contraction;
  const studyKeys = [key.join('.')];

  function contract(solves: Solves, configuration: Configuration, { origin, hit, secondHit }: PositionAndHit): Node {
    const { trajectory, replica } = configuration;
    const sourceHit = { trajectory, replica, source, origin, hit };
    const pairing = secondHit === hit ? '' : ` with hit ${secondHit}`;
    const label = `${key.at(-1)}, ${describeHit(sourceHit)}${pairing}${solves.approximation ? ', approximate' : ''}`;
    const add: ContractionSite['add'] = (stage, params, inputs, copies = 0, microseconds = 0) => {
      const propagators = sumOf([...new Set(Object.values(inputs))], (input) =>
        Array.isArray(input) ? input.length : 1,
      );
      // A propagator that is stored in 32 bits is in memory twice: in 32 bits and in 64.
      const held = (solves.areSingle ? 1.5 : 1) * propagators + copies;
      const cost = contractionCost(lattice, held, channels.length, T, microseconds);
      const facts = { trajectory, replica, label: inChain(sourceHit, label), studyKeys, cost, runsIn };
      return graph.add(stage, params, inputs, facts);
    };
    return contraction.contract({ solves, sourceHit, secondHit, studyKey: studyKeys[0], add });
  }

  const { approximate } = source;
  const everywhere = approximate ? exactly.approximately(approximate) : exactly;
  const parts = configurations.flatMap((one) => probes.map((probe) => contract(everywhere, one, probe)));

  /** For each configuration: the probes that are also solved exactly, with their exact and approximate contractions. */
  const corrections = (approximate ? configurations : []).map((one, row) => {
    const drawn = drawnProbes(shuffledHits(source, one), approximate?.exact ?? 0, probes);
    const exact = drawn.map((place) => contract(exactly, one, probes[place]));
    return { drawn, exact, approximate: drawn.map((place) => parts[row * probes.length + place]) };
  });

  function correctionsOf(some = trajectories) {
    const wanted = new Set(some);
    return corrections.filter((_, row) => wanted.has(trajectories[row]));
  }

  const factsFor = (count: number) => ({
    label: key[key.length - 1],
    studyKeys,
    cost: collectionCost(count, channels.length, T),
  });

  /** The contractions of these trajectories and probes. */
  function partsOf(someTrajectories = trajectories, someProbes = probes): Node[] {
    const probeKey = ({ origin, hit, secondHit }: PositionAndHit) => `${origin} ${hit} ${secondHit}`;
    const wanted = new Set(someTrajectories);
    const wantedProbes = new Set(someProbes.map(probeKey));
    const taken = probes.map((probe) => wantedProbes.has(probeKey(probe)));
    return parts.filter((_, k) => taken[k % probes.length] && wanted.has(trajectories[Math.floor(k / probes.length)]));
  }

  function nodeFor(some: number[]): Node {
    const wanted = new Set(some);
    const parts = partsOf(some);
    const rows = { ...rowsOf(configurations.filter(({ trajectory }) => wanted.has(trajectory))), probes };
    if (!approximate) return graph.add(collect, rows, { parts }, factsFor(parts.length));
    const made = correctionsOf(some);
    const exact = made.flatMap((one) => one.exact);
    const ratio = Number((everywhere.expectedWork() / exactly.expectedWork()).toPrecision(2));
    const effort = { shots: source.origins.length * source.hits, exact: approximate.exact, ratio };
    const facts = {
      ...factsFor(parts.length + exact.length),
      studyKeys: [...studyKeys, `sources.${source.name}.approximate`],
    };
    return graph.add(averageModes, { ...rows, drawn: made.map(({ drawn }) => drawn), effort }, { parts, exact }, facts);
  }

  /** For `tune`: these rows and probes, solved in the given way, with no correction. */
  function trial(
    rows: number[],
    some: PositionAndHit[],
    approximation?: Approximation,
    deflation?: DeflationSpec,
  ): Node {
    const solves = (approximation ? exactly.approximately(approximation) : exactly).deflatedBy(deflation);
    const chosen = rows.map((row) => configurations[row]);
    const parts = chosen.flatMap((one) => some.map((probe) => contract(solves, one, probe)));
    return graph.add(collect, { ...rowsOf(chosen), probes: some }, { parts }, factsFor(parts.length));
  }

  /** Any selection of probes includes the whole correction, and so all the inversions behind that. */
  const inversions = (some?: number[], someProbes?: PositionAndHit[]) =>
    inversionsBehind([
      ...partsOf(some, someProbes),
      ...correctionsOf(some).flatMap((one) => [...one.exact, ...one.approximate]),
    ]);

  const divisor = contraction.sumsOverSource && source.wall && source.gauge === 'none' ? sliceVolume(lattice) : 1;
  return {
    ...contraction,
    divisor,
    node: nodeFor(trajectories),
    nodeFor,
    trajectories,
    replicas,
    probes,
    T,
    inversions,
    // Only a source of the study can be given `approximate`.
    trial: source.isVolume ? undefined : trial,
  };
}

function inversionsBehind(contractions: Node[]): Node[] {
  // A set's iterator also visits what is added on the way.
  const behind = new Set(contractions);
  for (const { inputs } of behind) {
    for (const name in inputs) {
      const input = inputs[name] as Node | Node[];
      if (Array.isArray(input)) for (const one of input) behind.add(one);
      else if (name !== 'field') behind.add(input);
    }
  }
  return [...behind].filter(isInversion);
}
