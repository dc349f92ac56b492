/**
 * The operator between the low modes U, and its inverse. With m₀ the mass that the modes were found for, it is
 *
 *     G = U† M(m₀)† L M(m) U.
 *
 * For m = m₀ that is Hermitian. For another mass it is not, and the left factor must still be M(m₀): M(m₀) U spans the
 * low left singular vectors of both operators, whereas M(m) U has a part of size m − m₀ in high ones. With M(m) on both
 * sides, a solve at m = 0.02 on the modes of 0.005 takes about 165 iterations, and not 120.
 */
import { Failure } from '../../../schemas/errors.js';
import type { CoarseInverse } from '../../support/data/coarse-inverse.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { LowModes } from '../../support/data/low-modes.js';
import type { Device } from '../../support/kernels/device.js';
import type { Operator } from '../invert/operator.js';
import { openOperator, type Quark } from '../invert/solve.js';
import { openStoredBasis, type Basis } from './basis.js';
import { complexInverse } from './complex-matrix.js';
import { LINEAR, openSpace, type Space } from './space.js';

/** The first `rows` elements of column j of G. `left` is M(m₀), if that is not the space's own operator. */
function columnOf(space: Space, basis: Basis, j: number, rows: number, left?: Operator): Float64Array {
  basis.combine(space.w, 0, j, [1, 0]);
  space.apply(LINEAR, left);
  space.norm(); // This sets `dual`.
  return basis.products(space.dual, 0, rows);
}

/** G for the modes' own mass, from the vectors as they are stored. A projection on them is then sound, however rough they are. */
export function hermitianCoarse(space: Space, basis: Basis, count: number): Float64Array {
  const matrix = new Float64Array(2 * count * count);
  for (let j = 0; j < count; j++) {
    const column = columnOf(space, basis, j, j + 1);
    for (let i = 0; i <= j; i++) {
      const re = column[2 * i];
      const im = i < j ? column[2 * i + 1] : 0;
      matrix.set([re, -im], 2 * (j * count + i));
      matrix.set([re, im], 2 * (i * count + j));
    }
  }
  return matrix;
}

export interface Sharing {
  modes: LowModes;
  modesMass: number;
  progress(fraction: number): void;
}

/** The inverse of G for a quark that uses the low modes of another mass, or throws a `Failure`. */
export async function findCoarseInverse(
  device: Device,
  field: GaugeField,
  quark: Quark,
  { modes, modesMass, progress }: Sharing,
): Promise<CoarseInverse> {
  const { count } = modes;
  const operator = await openOperator(device, field, quark);
  const left = operator.forMass(modesMass);
  const space = await openSpace(operator, quark.action);
  const basis = await openStoredBasis(operator, modes);
  const matrix = new Float64Array(2 * count * count);
  for (let j = 0; j < count; j++) {
    const column = columnOf(space, basis, j, count, left);
    for (let i = 0; i < count; i++) matrix.set(column.subarray(2 * i, 2 * i + 2), 2 * (i * count + j));
    progress(j / count);
  }
  const inverse = complexInverse(matrix);
  if (!inverse)
    throw new Failure(
      `the low modes of mass ${modesMass} cannot serve this quark; set solver.deflation.share to false`,
    );
  return { modesMass, inverse };
}
