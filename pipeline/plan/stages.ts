/** Every stage that a graph can hold. Workers, batch jobs and `verify` get only a recipe, and find its stage here. */
import { averageModes } from '../../stages/correlators/average-modes.js';
import { collect } from '../../stages/correlators/collect.js';
import { loadWeights, reweight } from '../../stages/correlators/reweight.js';
import { checkGauge, checkLandauGauge } from '../../stages/gauge/check-gauge.js';
import { gaugeFix } from '../../stages/gauge/gauge-fix/index.js';
import { advance, thermalise } from '../../stages/gauge/generate/index.js';
import { landauGaugeFix } from '../../stages/gauge/landau/index.js';
import { load, unitGauge } from '../../stages/gauge/load.js';
import { shift } from '../../stages/gauge/shift.js';
import { deflate, shareModes } from '../../stages/propagators/deflate/index.js';
import {
  approximateByHadrons,
  approximateInvert,
  deflatedInvert,
  sharingInvert,
} from '../../stages/propagators/invert/approximate.js';
import { invert } from '../../stages/propagators/invert/index.js';
import { sequentialSource } from '../../stages/propagators/sequential.js';
import { smearedSource } from '../../stages/propagators/smearing/index.js';
import { bin, select } from '../../stages/results/bin.js';
import type { Stage } from '../../stages/support/stage.js';
import { membersOf } from '../study/kinds.js';
import type { PlanKinds } from './kinds.js';

/** The stages that belong to no kind. */
export const SHARED_STAGES: Stage[] = [
  load,
  unitGauge,
  thermalise,
  advance,
  shift,
  gaugeFix,
  checkGauge,
  landauGaugeFix,
  checkLandauGauge,
  smearedSource,
  sequentialSource,
  invert,
  approximateInvert,
  approximateByHadrons,
  deflatedInvert,
  sharingInvert,
  deflate,
  shareModes,
  collect,
  averageModes,
  loadWeights,
  reweight,
  bin,
  select,
];

export const stagesOf = ({ sources, measurements, results }: PlanKinds): Stage[] => [
  ...SHARED_STAGES,
  ...[...membersOf(sources), ...membersOf(measurements), ...membersOf(results)].flatMap(({ stages }) => stages),
];

/** The names of the inputs must match too, since a user's contraction has one stage for each number of quarks. */
export function findStage(stages: Stage[], name: string, inputs: object): Stage | undefined {
  const namesIn = (some: object) => Object.keys(some).sort().join();
  return stages.find((stage) => stage.name === name && namesIn(stage.inputs) === namesIn(inputs));
}
