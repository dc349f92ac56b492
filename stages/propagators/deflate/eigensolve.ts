import { Failure } from '../../../schemas/errors.js';
import type { GaugeField } from '../../support/data/gauge-field.js';
import type { LowModes } from '../../support/data/low-modes.js';
import type { Device } from '../../support/kernels/device.js';
import { deriveKey } from '../../support/lattice/random.js';
import { openOperator, type Quark } from '../invert/solve.js';
import { newBasis } from './basis.js';
import { hermitianCoarse } from './coarse.js';
import { factorOf } from './complex-matrix.js';
import { capacityFor } from './cost.js';
import { CONVERGED_SHARE, findLowModes, type Search } from './lanczos.js';
import { layoutOf } from './layout.js';
import { openSpace } from './space.js';
import { filterFor, surveySpectrum, surveySteps } from './spectrum.js';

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
  const projected = hermitianCoarse(space, basis, count);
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
