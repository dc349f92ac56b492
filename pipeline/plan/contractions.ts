/** A measurement as a graph: one contraction for each trajectory and probe, and one node that gathers them. */
import { BK_CHANNELS, MESON_CHANNELS, THREE_POINT_CHANNELS } from '../../schemas/channels.js';
import type { Coordinate } from '../../schemas/lattice.js';
import { SOURCE_TYPES } from '../../schemas/source-types.js';
import { collect } from '../../stages/correlators/collect.js';
import { contractBk } from '../../stages/correlators/bk/index.js';
import { contractMeson } from '../../stages/correlators/meson.js';
import { contractThreePoint } from '../../stages/correlators/three-point.js';
import type { Probe } from '../../stages/support/data/measurement.js';
import type { Study } from '../study/load.js';
import { collectionCost, contractionCost } from './costs.js';
import type { Ensemble } from './ensemble.js';
import type { Graph, Node, NodeFacts } from './graph.js';
import type { Bk, Contraction, PlannedMeasurement, Source } from './measurement.js';
import { describeShot, type Shot, type Solves } from './solves.js';

/** About what a planner holds in 2 GB. */
const MAX_NODES = 1_500_000;

export interface Groundwork {
  study: Study;
  graph: Graph;
  ensemble: Ensemble;
  solves: Solves;
}

const wallOrigin = (time: number): Coordinate => [0, 0, 0, time];

export const originsOf = (source: Source) => (source.type === 'Point' ? source.origins : source.times.map(wallOrigin));

export const hitsOf = (source: Source): number => (source.type === 'Point' ? 1 : source.hits);

const hasDistinctPairs = (spec: Contraction) => spec.type === 'bk' && spec.hitPairs === 'distinct';

const placesOf = (spec: Contraction) =>
  originsOf(spec.source).slice(0, spec.type === 'bk' && spec.method === 'two-wall' ? 1 : undefined);

function probesOf(spec: Contraction): Probe[] {
  const hits = Array.from({ length: hitsOf(spec.source) }, (_, hit) => hit);
  const partners = (hit: number) => (hasDistinctPairs(spec) ? hits.filter((other) => other !== hit) : [hit]);
  return placesOf(spec).flatMap((origin) =>
    hits.flatMap((hit) => partners(hit).map((secondHit) => ({ origin, hit, secondHit }))),
  );
}

function channelsOf(spec: Contraction): string[] {
  if (spec.type === 'meson') return MESON_CHANNELS.filter((channel) => spec.channels.includes(channel));
  return [...(spec.type === 'bk' ? BK_CHANNELS : THREE_POINT_CHANNELS)];
}

/** Counts before anything is built, so that a mistyped number of hits is refused at once. */
function refuseIfHuge({ study, graph, ensemble }: Groundwork, spec: Contraction, key: readonly string[]): void {
  const hits = hitsOf(spec.source);
  const shots = ensemble.trajectories.length * placesOf(spec).length * hits;
  const inversions = shots * SOURCE_TYPES[spec.source.type].columns;
  const contractions = shots * (hasDistinctPairs(spec) ? hits - 1 : 1);
  if (Math.max(graph.nodes.length, inversions * (spec.type === 'meson' ? 1 : 4) + shots) + contractions <= MAX_NODES)
    return;
  const size = `this needs ${contractions} contractions and at least ${inversions} inversions`;
  study.refuse(
    key,
    `${size}, which passes the limit of ${MAX_NODES} steps in a study; use fewer hits, or split the study`,
  );
}

function bkInputs(solves: Solves, { quarks, method, source }: Bk, first: Shot, secondHit: number) {
  const second = { ...first, hit: secondHit, origin: method === 'two-wall' ? originsOf(source)[1] : first.origin };
  const [strange1, down1, strange2, down2] = [first, second].flatMap((shot) =>
    quarks.map((quark) => solves.bothBoundaries(quark, shot)),
  );
  return { strange1, down1, strange2, down2 };
}

export function planContraction(groundwork: Groundwork, spec: Contraction, key: readonly string[]): PlannedMeasurement {
  refuseIfHuge(groundwork, spec, key);
  const { graph, solves } = groundwork;
  const { lattice, trajectories } = groundwork.ensemble;
  const [probes, channels, T] = [probesOf(spec), channelsOf(spec), lattice[3]];
  const studyKeys = [key.join('.')];

  function contract(trajectory: number, { origin, hit, secondHit }: Probe): Node {
    const shot = { source: spec.source, trajectory, origin, hit };
    const label = `${key.at(-1)}, ${describeShot(shot)}${secondHit === hit ? '' : ` with hit ${secondHit}`}`;
    const facts = (inputs: Record<string, Node[]>): NodeFacts => {
      const cost = contractionCost(
        lattice,
        [...new Set(Object.values(inputs))].reduce((sum, { length }) => sum + length, 0),
        channels.length,
      );
      return { trajectory, label, studyKeys, cost };
    };
    if (spec.type === 'bk') {
      const inputs = bkInputs(solves, spec, shot, secondHit);
      return graph.add(contractBk, { method: spec.method, time: origin[3] }, inputs, facts(inputs));
    }
    const params = { origin, momentum: spec.momentum };
    if (spec.type === 'meson') {
      const [quark, antiquark] = spec.quarks.map((one) => solves.propagator(one, shot));
      return graph.add(contractMeson, { ...params, channels }, { quark, antiquark }, facts({ quark, antiquark }));
    }
    const inputs = {
      initial: solves.propagator(spec.initial, shot),
      sequential: solves.sequential(spec, shot, studyKeys[0]),
    };
    return graph.add(contractThreePoint, params, inputs, facts(inputs));
  }

  const parts = trajectories.flatMap((trajectory) => probes.map((probe) => contract(trajectory, probe)));
  const cost = collectionCost(parts.length, channels.length, T);
  const node = graph.add(collect, { trajectories, probes }, { parts }, { label: key[key.length - 1], studyKeys, cost });

  function inversions(someTrajectories = trajectories, someProbes = probes): Node[] {
    const probeKey = ({ origin, hit, secondHit }: Probe) => `${origin} ${hit} ${secondHit}`;
    const [wanted, wantedProbes] = [new Set(someTrajectories), new Set(someProbes.map(probeKey))];
    const taken = probes.map((probe) => wantedProbes.has(probeKey(probe)));
    const chosen = parts.filter(
      (_, k) => taken[k % probes.length] && wanted.has(trajectories[Math.floor(k / probes.length)]),
    );
    return inversionsBehind(chosen);
  }

  return { node, spec, trajectories, probes, channels, T, inversions };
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
  return [...behind].filter(({ stage }) => stage.name === 'invert');
}
