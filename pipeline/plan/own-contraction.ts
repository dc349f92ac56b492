/** Plans a user's own contraction on the sources and quarks of a study, whose inversions it shares. */
import { z } from 'zod';
import { Refusal } from '../../schemas/errors.js';
import { SOURCE_TYPES } from '../../schemas/source-types.js';
import { collect } from '../../stages/correlators/collect.js';
import { quarkInput, stageOf, type Contraction } from '../../stages/correlators/own.js';
import type { Study } from '../study/load.js';
import { hitsOf, originsOf } from './contractions.js';
import { collectionCost, contractionCost } from './costs.js';
import type { Node, Plan } from './graph.js';
import { describeShot, Solves } from './solves.js';
import { planMeasurements } from './study.js';

export interface OwnMeasurement<Params> {
  contraction: Contraction<Params>;
  /** The name of a source of the study. */
  source: string;
  /** Names of quarks of the study, in the order that the contraction gets them. */
  quarks: string[];
  /** Plain JSON, which is passed to the contraction and is part of its recipe. */
  params?: Params;
}

/** The plan has one measurement, under the contraction's name. */
export function planOwnContraction<Params>(study: Study, request: OwnMeasurement<Params>): Plan {
  const { graph, ensemble, warnings, ...planner } = planMeasurements(study);
  const { action, solver } = study.spec;
  if (!ensemble || !action) return study.refuse([], 'a contraction needs a study with an ensemble and an action');
  if (!Array.isArray(request.quarks) || request.quarks.length === 0)
    throw new Refusal('quarks: give a list of one or more names');
  const params = z.json().optional().safeParse(request.params);
  if (!params.success) throw new Refusal('params: give plain JSON: finite numbers, text, lists and mappings');
  const source = planner.source(request.source, ['sources']);
  const quarks = request.quarks.map((name) => planner.quark(name, ['quarks']));
  const stage = stageOf(request.contraction, quarks.length);

  const { name, channels, needsLinks } = request.contraction;
  const { lattice, trajectories } = ensemble;
  const { columns, coulomb } = SOURCE_TYPES[source.type];
  const solves = new Solves(graph, ensemble, action, solver);
  const probes = originsOf(source).flatMap((origin) =>
    Array.from({ length: hitsOf(source) }, (_, hit) => ({ origin, hit, secondHit: hit })),
  );
  const cost = contractionCost(lattice, columns * quarks.length, channels.length);
  const parts = trajectories.flatMap((trajectory) =>
    probes.map(({ origin, hit }) => {
      const shot = { source, trajectory, origin, hit };
      const inputs: Node['inputs'] = Object.fromEntries(
        quarks.map((quark, place) => [quarkInput(place), solves.propagator(quark, shot)]),
      );
      if (needsLinks) inputs.field = ensemble.field(trajectory, coulomb);
      const facts = { trajectory, label: `${name}, ${describeShot(shot)}`, studyKeys: [], cost };
      return graph.add(stage, { origin, ...(params.data !== undefined && { params: params.data }) }, inputs, facts);
    }),
  );
  const facts = { label: name, studyKeys: [], cost: collectionCost(parts.length, channels.length, lattice[3]) };
  const node = graph.add(collect, { trajectories, probes }, { parts }, facts);
  return { graph, lattice, measurements: { [name]: node }, results: {}, warnings };
}
