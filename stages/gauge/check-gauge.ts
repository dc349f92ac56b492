import { z } from 'zod';
import { Failure } from '../../schemas/errors.js';
import { gaugeField, type GaugeField } from '../support/data/gauge-field.js';
import { defineStage } from '../support/stage.js';
import { coulombTheta, landauTheta } from './theta.js';

/** θ of a fixed field is below this, even in single precision or from another program's usual stopping rule. */
const FIXED_THETA = 1e-7;

/** A field whose θ is above this has never been fixed. */
const UNFIXED_THETA = 1e-3;

const notFixed = (theta: number) =>
  `this field is not in Coulomb gauge (θ = ${theta.toExponential(2)} on its worst time slice)`;

const worstTheta = (field: GaugeField) => Math.max(...coulombTheta(field));

export function requireCoulombGauge(field: GaugeField, theta = worstTheta(field)): void {
  if (theta > UNFIXED_THETA)
    throw new Failure(
      `${notFixed(theta)}, so a wall sink on it has no meaning; remove "gaugeFix: false", or lower gaugeFix.tolerance`,
    );
}

/** Passes on a field that is said to be in Coulomb gauge, with a warning if it is not. Notes `theta`. */
export const checkGauge = defineStage({
  name: 'checkGauge',
  version: 1,
  /** With `required`, a field that was never fixed fails here, before any solve. */
  params: z.object({ required: z.literal(true).optional() }),
  limits: ['required'],
  inputs: { field: gaugeField },
  output: gaugeField,
  run({ required }, { field }, context) {
    const theta = worstTheta(field);
    if (required) requireCoulombGauge(field, theta);
    context.note({ theta });
    if (theta > FIXED_THETA)
      context.warn(
        `gaugeFix is false, but ${notFixed(theta)}, so GF sources on it are mostly noise; remove "gaugeFix: false"`,
      );
    return field;
  },
});

/** Passes on a field that is said to be in Landau gauge. One that was never fixed fails, before any solve. Notes `theta`. */
export const checkLandauGauge = defineStage({
  name: 'checkGauge.landau',
  version: 1,
  params: z.object({}),
  inputs: { field: gaugeField },
  output: gaugeField,
  run(_params, { field }, context) {
    const theta = landauTheta(field);
    const problem = (state: string) =>
      `gaugeFix is false, but this field is ${state} Landau gauge (θ = ${theta.toExponential(2)}); remove "gaugeFix: false"`;
    if (!(theta <= UNFIXED_THETA)) throw new Failure(problem('not in'));
    context.note({ theta });
    if (theta > FIXED_THETA) context.warn(problem('only roughly in'));
    return field;
  },
});
