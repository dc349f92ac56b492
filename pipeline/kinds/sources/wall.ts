import { wallSpec } from '../../../schemas/sources/wall.js';
import { wallSource } from '../../../stages/propagators/wall.js';
import { sourceCost } from '../../plan/costs.js';
import { defineSource } from '../kind.js';
import { timesOutside, wallPlaces } from './times.js';

export const wall = defineSource({
  schema: wallSpec,
  traits: { GFWall: { columns: 12, wall: true, gauge: 'Coulomb', noisy: false } },
  stages: [wallSource],
  places: wallPlaces,
  latticeProblems: timesOutside,
  plan: (_, { origin }, { graph, lattice, facts }) =>
    graph.add(wallSource, { lattice, time: origin[3] }, {}, { ...facts, cost: sourceCost(lattice, 0) }),
  nameFrom: () => 'GFWall',
});
