/** Functions of observables. */
import { norm } from '../statistics/resampling.js';
import { modesOf } from '../statistics/svd-cut.js';
import { commonResampling, sampledOn, type IndependentSource, type Observable } from './observable.js';

/** The observable with this value, which moves with the inputs to first order, by the derivatives in `gradient`. */
export function linear(value: number, gradient: ArrayLike<number>, inputs: Observable[]): Observable {
  const samples: Observable['samples'] = new Map();
  const shifts: Observable['shifts'] = new Map();
  for (const [j, input] of inputs.entries()) {
    for (const [resampling, sampled] of input.samples) {
      const total = samples.get(resampling) ?? new Float64Array(sampled.length).fill(value);
      for (let k = 1; k < total.length; k++) total[k] += gradient[j] * (sampled[k] - input.value);
      samples.set(resampling, total);
    }
    for (const [source, some] of input.shifts) {
      const total = shifts.get(source) ?? new Float64Array(some.length);
      for (let k = 0; k < total.length; k++) total[k] += gradient[j] * some[k];
      shifts.set(source, total);
    }
  }
  return { value, samples, shifts };
}

/** The step of a numerical derivative, as a share of the distance by which the input fluctuates. */
const STEP = 1e-4;

/** By central differences: for each input, the derivatives of all the outputs. */
function derivatives(formula: (values: number[]) => number[], inputs: Observable[]): (number[] | undefined)[] {
  const values = inputs.map(({ value }) => value);
  return inputs.map(({ value, samples, shifts }, j) => {
    const sizes = [...samples].map(([resampling, sampled]) => resampling.jackknifeError(sampled));
    const size = norm(Float64Array.of(...sizes, ...Array.from(shifts.values(), norm)));
    if (size === 0) return undefined;
    // A step that is too close to the rounding of the value would give noise.
    const step = Math.max(STEP * size, 1e-9 * Math.abs(value));
    const above = formula(values.with(j, value + step));
    const below = formula(values.with(j, value - step));
    return above.map((x, output) => (x - below[output]) / (2 * step));
  });
}

/**
 * A function with several outputs, such as the inverse of a matrix. If the inputs have one resampling between them, it
 * is evaluated on every sample. Everything else is propagated to first order, by `jacobian` (a gradient for each
 * output) if that is given.
 */
export function applyArray(
  formula: (values: number[]) => number[],
  inputs: Observable[],
  jacobian?: ArrayLike<number>[],
): Observable[] {
  const values = formula(inputs.map(({ value }) => value));
  const byInput = jacobian ? [] : derivatives(formula, inputs);
  const outputs = values.map((value, output) => {
    const gradient = jacobian?.[output] ?? byInput.map((all) => all?.[output] ?? 0);
    return linear(value, gradient, inputs);
  });
  const resampling = commonResampling(inputs);
  if (!resampling) return outputs;
  const columns = inputs.map((input) => sampledOn(input, resampling));
  const targets = outputs.map((output) => sampledOn(output, resampling));
  for (let sample = 1; sample < targets[0]?.length; sample++) {
    const found = formula(columns.map((column) => column[sample]));
    for (const [output, target] of targets.entries()) target[sample] = found[output];
  }
  return outputs;
}

export const apply = (formula: (...values: number[]) => number, ...inputs: Observable[]): Observable =>
  applyArray((values) => [formula(...values)], inputs)[0];

/**
 * Adds a new source to some observables, with as few variables as give it this covariance between them. The covariance
 * may be in `units` of each observable, which keeps the products of tiny numbers from underflowing.
 */
export function withSource(
  observables: Observable[],
  source: IndependentSource,
  covariance: number[][],
  units?: number[],
): Observable[] {
  const errors = covariance.map((row, k) => Math.sqrt(Math.max(0, row[k])) || 1);
  const modes = modesOf(covariance.map((row, j) => row.map((x, k) => x / errors[j] / errors[k])));
  return observables.map((observable, k) => {
    const size = errors[k] * (units?.[k] ?? 1);
    const shifts = Float64Array.from(modes, (mode) => size * mode.vector[k] * Math.sqrt(Math.max(0, mode.eigenvalue)));
    return { ...observable, shifts: new Map([...observable.shifts, [source, shifts]]) };
  });
}
