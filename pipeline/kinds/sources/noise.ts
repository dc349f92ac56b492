import { NOISE_TRAITS, noiseSpec } from '../../../schemas/sources/noise.js';
import { noiseSource } from '../../../stages/propagators/noise.js';
import { sourceCost } from '../../plan/costs.js';
import { factsAt } from '../../plan/source-hit.js';
import { defineSource } from '../kind.js';
import { timesOutside, wallPlaces } from './times.js';

export const noise = defineSource({
  schema: noiseSpec,
  traits: NOISE_TRAITS,
  stages: [noiseSource],
  places: (spec) => ({ ...wallPlaces(spec), seed: spec.seed }),
  latticeProblems: timesOutside,
  plan({ type, seed }, sourceHit, { graph, lattice, facts }) {
    const { source, trajectory, replica, origin, hit } = sourceHit;
    const cost = sourceCost(lattice, source.gauge === 'Coulomb' ? 0 : source.columns);
    const params = { lattice, type, seed, trajectory, time: origin[3], hit };
    const allParams = replica === undefined ? params : { ...params, replica };
    return graph.add(noiseSource, allParams, {}, factsAt(sourceHit, facts.label, facts.studyKeys, cost));
  },
  nameFrom: ({ type, seed }) => `${type} seed ${seed}`,
});
