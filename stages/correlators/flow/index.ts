/** The gradient flow of each configuration, and the measurement that the flows make together. */
import { z } from 'zod';
import { Failure } from '../../../schemas/errors.js';
import { tidy } from '../../../schemas/measurements/flow.js';
import { correlators } from '../../support/data/correlators.js';
import { gaugeField } from '../../support/data/gauge-field.js';
import { measurement } from '../../support/data/measurement.js';
import { threadsOnOneSlice } from '../../support/kernels/slice-threads.js';
import { defineStage, many } from '../../support/stage.js';
import { collect, gather } from '../collect.js';
import { frozenWarnings } from './charge.js';
import { flowed, type Flowed } from './flowed.js';
import { FLOW_CHANNELS, openFlow } from './integrator.js';
import { flowKernels } from './kernels.js';

const CHANNELS = FLOW_CHANNELS.length;

/** Links that were stored in 32 bits are unitary to about this. */
const ROUNDING = 1e-6;

/** Flows for `steps` steps, and measures at the start and after each `every`. Notes the flow time that it resumed `from`. */
export const flow = defineStage({
  name: 'flow',
  version: 1,
  params: z.object({ step: z.number().positive(), every: z.int().positive(), steps: z.int().positive() }),
  inputs: { field: gaugeField },
  aids: { earlier: flowed },
  output: { ...flowed, isField: true },
  kernels: (width) => [flowKernels(width)],
  mostThreads: threadsOnOneSlice(64),
  isCostly: true,
  *checkpoints({ step, every, steps }) {
    for (let fewer = steps - every; fewer > 0; fewer -= every)
      yield { params: { step, every, steps: fewer }, fractionDone: fewer / steps };
  },
  async run({ step, every, steps }, { field: { lattice, links }, earlier }, context): Promise<Flowed> {
    const machine = await context.machine();
    return machine.run(async (device) => {
      const field = await openFlow(device, lattice, earlier?.rows ?? links, step);
      const observed = [...(earlier?.observed ?? field.observe())];
      const first = every * (observed.length / CHANNELS - 1);
      for (let done = first + 1; done <= steps; done++) {
        field.step();
        context.progress((done - first) / (steps - first));
        if (done % every > 0) continue;
        const before = observed[observed.length - CHANNELS];
        const now = field.observe();
        if (!(now[0] <= before + ROUNDING))
          throw new Failure(
            `the action rises before τ = ${tidy(done * step)}, so the flow is unstable; lower the step`,
          );
        observed.push(...now);
      }
      context.note({ from: tidy(first * step), charge: observed[observed.length - 1] });
      return { lattice, rows: field.rows(), observed: Float64Array.from(observed) };
    });
  },
});

/** Copies the measurements out of a flow's output, so that the large flowed field can be deleted. */
export const flowSeries = defineStage({
  name: 'collect.series',
  version: 1,
  params: z.object({}),
  inputs: { flowed },
  output: correlators,
  run(_, { flowed: { observed } }) {
    const T = observed.length / CHANNELS;
    const values = new Float64Array(2 * observed.length);
    observed.forEach((value, n) => (values[2 * ((n % CHANNELS) * T + Math.floor(n / CHANNELS))] = value));
    return { channels: FLOW_CHANNELS, T, values };
  },
});

/** Gathers the series of an ensemble, which are `interval` apart in flow time. Warns if the charge is frozen. */
export const collectFlows = defineStage({
  name: 'collect.flow',
  version: 1,
  params: collect.params.extend({ interval: z.number().positive() }),
  inputs: { parts: many(correlators) },
  output: measurement,
  run({ interval, ...rows }, { parts }, context) {
    const data = { ...gather(rows, parts), interval };
    for (const warning of frozenWarnings(data)) context.warn(warning);
    return data;
  },
});
