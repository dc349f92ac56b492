/** The trace of two propagators between gamma matrices, which mesons and three-point functions share. */
import { Failure } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';
import type { Device } from '../kernels/device.js';
import { POWERS_OF_I, type SpinMatrix } from '../lattice/gamma.js';
import { overlapKernels } from './overlap-kernel.js';
import { forSlices } from './slices.js';

/** The columns of two propagators, G₁ and G₂, and the phase at each site of a time slice. */
export interface TracedFields {
  lattice: Lattice;
  first: Float64Array[];
  second: Float64Array[];
  wave: Float64Array;
}

/** One of the 256 spin components of G₁ ⊗ G₂†. */
type Component = [sink1: number, source1: number, sink2: number, source2: number];

/** A source has one column, which stands for every spin, or else one or three colours for each of four spins. */
const sourceSpins = (columns: Float64Array[]) => (columns.length === 1 ? 1 : 4);

/** Each component, traced over colours and summed over the sites of each time slice, as T pairs (re, im). */
async function sumComponents(device: Device, fields: TracedFields, components: Component[]): Promise<Float64Array[]> {
  const { lattice, first, second, wave } = fields;
  const T = lattice[3];
  const colours = first.length / sourceSpins(first);
  const rows = components.flatMap(([sink1, source1, sink2, source2]) =>
    Array.from({ length: colours }, (_, colour) => [
      ...[source1 * colours + colour, sink1],
      ...[first.length + source2 * colours + colour, sink2],
    ]),
  );
  const count = rows.length;
  const { overlap } = await device.load(overlapKernels);
  const values = {
    count,
    overlaps: device.table(rows.flat()),
    sliceOf: device.table(Int32Array.from({ length: T * count }, (_, item) => Math.floor(item / count))),
    wave: device.table(wave, 'f64'),
    sums: device.allocate(16 * T * count),
  };
  forSlices(device, lattice, [...first, ...second], (slices, length) =>
    overlap({ ...values, ...slices }, length * count, 4),
  );
  const found = values.sums.f64;
  return components.map((_, component) => {
    const sums = new Float64Array(2 * T);
    for (let t = 0; t < T; t++)
      for (let row = component * colours; row < (component + 1) * colours; row++) {
        sums[2 * t] += found[2 * (t * count + row)];
        sums[2 * t + 1] += found[2 * (t * count + row) + 1];
      }
    return sums;
  });
}

/** tr[A G₁ B G₂†] is the sum of these components, each times i to its power. */
function termsOf(A: SpinMatrix, B: SpinMatrix, spins: number): { component: Component; power: number }[] {
  if (spins === 1 && B.column.some((column, row) => column !== row || B.power[row] !== 0))
    throw new Failure('a source without explicit spin allows only Gamma5; use its SEM type');
  return A.column.flatMap((sink1, alpha) =>
    Array.from({ length: spins }, (_, beta) => ({
      component: [sink1, beta, alpha, B.column[beta]] satisfies Component,
      power: (A.power[alpha] + B.power[beta]) % 4,
    })),
  );
}

/**
 * For each pair (A, B), gives Σ_y wave(y) tr[A G₁(y, τ + t) B G₂†(y, τ + t)] as T pairs (re, im). Each trace is a sum of
 * 16 spin components, and only those that some trace needs are computed. So all channels together cost 16 times one, and
 * no channel's bits depend on which others are asked for.
 */
export async function spinTraces(
  device: Device,
  fields: TracedFields,
  sourceTime: number,
  matrices: [A: SpinMatrix, B: SpinMatrix][],
): Promise<Float64Array[]> {
  const T = fields.lattice[3];
  const traces = matrices.map(([A, B]) => termsOf(A, B, sourceSpins(fields.first)));
  const needed = new Map(traces.flat().map(({ component }) => [component.join(), component]));
  const summed = await sumComponents(device, fields, [...needed.values()]);
  const sumsOf = new Map([...needed.keys()].map((key, n) => [key, summed[n]]));
  return traces.map((terms) => {
    const trace = new Float64Array(2 * T);
    for (const { component, power } of terms) {
      const sums = sumsOf.get(component.join()) as Float64Array;
      const [re, im] = POWERS_OF_I[power];
      for (let t = 0; t < T; t++) {
        const slot = 2 * ((sourceTime + t) % T);
        trace[2 * t] += re * sums[slot] - im * sums[slot + 1];
        trace[2 * t + 1] += re * sums[slot + 1] + im * sums[slot];
      }
    }
    return trace;
  });
}
