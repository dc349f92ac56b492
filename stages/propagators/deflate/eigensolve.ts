import { Failure } from '../../../schemas/errors.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { LowModes } from '../../support/data/low-modes.js';
import type { Device } from '../../support/kernels/device.js';
import { deriveKey } from '../../support/lattice/random.js';
import { openOperator, type Quark } from '../invert/solve.js';
import { newBasis, type Basis } from './basis.js';
import { factorOf } from './deflation.js';
import { capacityFor } from './cost.js';
import { CONVERGED_SHARE, findLowModes, type Search } from './lanczos.js';
import { layoutOf } from './layout.js';
import { LINEAR, openSpace, type Space } from './space.js';
import { filterFor, surveySpectrum, surveySteps } from './spectrum.js';

/** U† M† L M U, from the vectors U as they are stored. A projection on them is then sound, however rough they are. */
function project(space: Space, basis: Basis, count: number): Float64Array {
  const matrix = new Float64Array(2 * count * count);
  for (let j = 0; j < count; j++) {
    basis.combine(space.w, 0, j, [1, 0]);
    space.apply(LINEAR);
    space.norm(); // This sets `dual`.
    const column = basis.products(space.dual, 0, j + 1);
    for (let i = 0; i <= j; i++) {
      const re = column[2 * i];
      const im = i < j ? column[2 * i + 1] : 0;
      matrix.set([re, -im], 2 * (j * count + i));
      matrix.set([re, im], 2 * (i * count + j));
    }
  }
  return matrix;
}

/** Finds the low modes of a quark's operator, or throws a `Failure`. */
export async function eigensolve(device: Device, field: GaugeField, quark: Quark, search: Search) {
  const { lattice } = field;
  const { action } = quark;
  const count = search.vectors;
  const operator = await openOperator(device, field, quark);
  // The noise is seeded by the field. Fixed noise would make approximate solves better at some sites on average.
  const key = deriveKey('deflate', ...Array.from(field.links.subarray(0, 4), (part) => Math.round(1e15 * part)));
  const space = await openSpace(operator, action, key);
  const basis = await newBasis(operator, layoutOf(lattice, action.ls), capacityFor(count));
  const spectrum = surveySpectrum(space, basis, (estimate) => {
    search.progress(0);
    return surveySteps(estimate, count);
  });
  const filter = filterFor(spectrum, count);
  const converged = findLowModes(space, basis, filter, search);
  const projected = project(space, basis, count);
  if (!factorOf(projected))
    throw new Failure(
      'the low modes are not independent in 16 bits; lower solver.deflation.vectors, or check the mass and m5',
    );
  const values = Float64Array.from({ length: count }, (_, n) => projected[2 * n * (count + 1)]).sort();
  const highest = values[Math.ceil(CONVERGED_SHARE * count) - 1];
  const reach = highest / spectrum.top;
  const modes: LowModes = { lattice, ls: action.ls, count, reach, projected, parts: basis.copy(count) };
  const notes = { applications: space.applications(), degree: filter.length, converged, lowest: values[0], highest };
  return { modes, notes };
}
