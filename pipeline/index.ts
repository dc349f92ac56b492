/** The library: all that a program may import from `zedtwo`. See docs/library.md. */
import './start/library.js';

export type { Coordinate, Lattice } from '../schemas/lattice.js';
export { Failure, Refusal } from '../schemas/errors.js';
export { defineContraction, type Contraction, type ContractionInputs } from '../stages/correlators/own.js';
export type { Propagator } from '../stages/support/data/propagator.js';
export { adjoint, GAMMA, product, type SpinMatrix } from '../stages/support/lattice/gamma.js';
export { measure, type Measured, type MeasureRequest } from './library/measure.js';
export { run, type Options, type Outcome } from './library/run.js';
