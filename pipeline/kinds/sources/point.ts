import { pointSpec } from '../../../schemas/sources/point.js';
import { pointSource } from '../../../stages/propagators/point.js';
import { sourceCost } from '../../plan/costs.js';
import { problemAt } from '../../study/kinds.js';
import { defineSource } from '../kind.js';

export const point = defineSource({
  schema: pointSpec,
  traits: { Point: { columns: 12, wall: false, gauge: 'none', noisy: false } },
  stages: [pointSource],
  places: ({ origins }) => ({ origins, hits: 1 }),
  latticeProblems({ origins }, lattice) {
    const sites = `outside the lattice, whose sites are [0, 0, 0, 0] to [${lattice.map((L) => L - 1).join(', ')}]`;
    const outside = origins.filter((origin) => origin.some((x, mu) => x < 0 || x >= lattice[mu]));
    return outside.slice(0, 3).flatMap((origin) => problemAt('origins', `[${origin.join(', ')}] is ${sites}`));
  },
  plan: (_, { origin }, { graph, lattice, facts }) =>
    graph.add(pointSource, { lattice, origin }, {}, { ...facts, cost: sourceCost(lattice, 0) }),
  nameFrom: () => 'Point',
});
