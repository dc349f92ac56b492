/** Smeared and wall sinks. They are applied within the contraction, which is quick, and saves storing a copy. */
import { z } from 'zod';
import { mapValues } from '../../schemas/collections.js';
import type { Lattice } from '../../schemas/lattice.js';
import { smearing, type Smearing } from '../../schemas/smearing.js';
import { requireCoulombGauge } from '../gauge/check-gauge.js';
import { smearingKernels } from '../propagators/smearing/kernel.js';
import { openSmearing, smearingThreads } from '../propagators/smearing/smear.js';
import type { Correlators } from '../support/data/correlators.js';
import { gaugeField, type GaugeField } from '../support/data/gauge-field.js';
import { SPINOR, type Propagator } from '../support/data/propagator.js';
import type { Machine } from '../support/kernels/machine.js';
import { sliceVolume } from '../support/lattice/geometry.js';
import type { Input, Stage } from '../support/stage.js';

/** The quark fields, smeared on every time slice. The mid-point fields stay as they are. */
export async function smearedSink(
  machine: Machine,
  field: GaugeField,
  twist: readonly number[],
  smearing: Smearing,
  columns: Propagator[],
): Promise<Propagator[]> {
  const length = sliceVolume(field.lattice) * SPINOR;
  const smeared = columns.map((column) => ({ ...column, quark: new Float64Array(column.quark.length) }));
  const slices = (all: Propagator[], t: number) => all.map(({ quark }) => quark.subarray(t * length, (t + 1) * length));
  await machine.run(async (device) => {
    const smear = await openSmearing(device, field, twist, smearing);
    for (let t = 0; t < field.lattice[3]; t++) smear(t, slices(columns, t), slices(smeared, t));
  });
  return smeared;
}

/** The sum over each time slice, as a propagator on a lattice with one site in each. */
function wallSink({ lattice, quark, midpoint }: Propagator): Propagator {
  const sites = sliceVolume(lattice);
  const T = lattice[3];
  function summed(spinors: Float64Array): Float64Array {
    const sums = new Float64Array(T * SPINOR);
    for (let t = 0, at = 0; t < T; t++)
      for (let site = 0; site < sites; site++) for (let n = 0; n < SPINOR; n++) sums[t * SPINOR + n] += spinors[at++];
    return sums;
  }
  return { lattice: [1, 1, 1, T] satisfies Lattice, quark: summed(quark), midpoint: summed(midpoint) };
}

const sinkParams = z.object({
  sink: z.union([z.literal('wall'), smearing]),
  /** For each input that is a propagator, the twist of its quark. */
  twists: z.record(z.string(), z.array(z.number())),
});

export type SinkStage = Stage<z.ZodType, Record<string, Input>, Correlators>;

/** Makes a stage that applies a smeared or wall sink to the propagators, and then runs the `local` contraction. */
export function withSink<Params extends z.ZodObject, Inputs extends Record<string, Input>>(
  local: Stage<Params, Inputs, Correlators>,
): SinkStage {
  return {
    name: `${local.name}.sink`,
    version: local.version,
    params: local.params.extend(sinkParams.shape),
    inputs: { ...local.inputs, field: gaugeField },
    output: local.output,
    isCostly: local.isCostly,
    mostThreads: smearingThreads,
    kernels: (width, params, batchSize) => [
      smearingKernels(width),
      ...(local.kernels?.(width, params as never, batchSize) ?? []),
    ],
    async run(params, inputs, context) {
      const { sink, twists, ...own } = params as z.output<typeof sinkParams>;
      const field = inputs.field as GaugeField;
      if (sink === 'wall') requireCoulombGauge(field);
      const sinkInputs = mapValues(local.inputs, (_, name) => inputs[name]);
      const applySink = async (columns: Propagator[], twist: number[]) =>
        sink === 'wall' ? columns.map(wallSink) : smearedSink(await context.machine(), field, twist, sink, columns);
      /** Two lines of the same quark have the same fields, so the sink is applied to those only once. */
      const done = new Map<Float64Array, Propagator[]>();
      for (const [name, twist] of Object.entries(twists)) {
        const columns = inputs[name] as Propagator[];
        const { quark } = columns[0];
        if (!done.has(quark)) done.set(quark, await applySink(columns, twist));
        sinkInputs[name] = done.get(quark);
      }
      return local.run(own as never, sinkInputs as never, context);
    },
  };
}
