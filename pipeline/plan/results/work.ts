/** What the approximate solves behind a fit cost beside exact ones, by trial solves. */
import type { z } from 'zod';
import { groupBy } from '../../../schemas/collections.js';
import { countDeflatedWork, countSharingWork, countWork } from '../../../stages/propagators/invert/work.js';
import { inversionCost } from '../../../stages/propagators/invert/cost.js';
import type { Stage } from '../../../stages/support/stage.js';
import type { Node } from '../graph.js';
import { deflationOf, isApproximate, parentsOf } from '../nodes.js';
import { exactSettings } from '../solver-settings.js';
import type { Entry } from './entry.js';

type Params = z.output<typeof countWork.params>;

/** For each mass and approximation among `solves`: its share of them, and a trial of it and of the exact solve. */
export function trialsOf({ planner, key }: Entry, solves: Node[]) {
  const { graph, lattice, study } = planner;
  const { action, solver } = study.spec;
  const approximate = solves.filter(isApproximate);
  // A sequential source would need its propagator.
  const model = approximate.find(({ inputs }) => parentsOf(inputs.source as Node).length === 0);
  if (!model || !lattice || !action) return [];
  /** With the low modes of `like`, if it has any, and so on their operator. */
  const trial = (params: Params, how: string, like?: Node) => {
    const deflating = like && deflationOf(like);
    const modes = deflating?.modes;
    const deflatedStage = deflating?.coarse ? countSharingWork : countDeflatedWork;
    const { trajectory, replica, inputs } = modes ?? model;
    const { twist = [0, 0, 0], boundary = 'antiperiodic', vectors } = Object(modes?.params);
    const cost = inversionCost(lattice, params.action, params.mass, params.tolerance, params.stopAfter, vectors);
    return graph.add(
      (deflating ? deflatedStage : countWork) as Stage,
      { ...params, twist, boundary, column: 0 },
      { field: inputs.field, source: model.inputs.source, ...deflating },
      {
        trajectory,
        replica,
        label: `a trial ${how} solve of mass ${params.mass}`,
        studyKeys: [key.join('.')],
        cost: { ...cost, disk: 8000 },
      },
    );
  };
  const sorts = groupBy(approximate, ({ params }) => {
    const { mass, action, tolerance, stopAfter } = params as Params;
    return JSON.stringify([mass, action, tolerance, stopAfter]);
  });
  return [...sorts.values()].map((sort) => {
    const params = sort[0].params as Params;
    const exact = solves.find((one) => !isApproximate(one) && (one.params as Params).mass === params.mass);
    return {
      share: sort.length / solves.length,
      approximate: trial(params, 'approximate', sort[0]),
      exact: trial({ ...params, ...exactSettings(action, solver), stopAfter: undefined }, 'exact', exact),
    };
  });
}
