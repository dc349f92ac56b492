import { z } from 'zod';
import { parsedNumber } from '../values.js';

/** The fastest mode decays at the rate 16, and a third-order step ε damps it only while 16 ε < 2.51. */
const LARGEST_STEP = 0.15;
const USUAL_INTERVAL = 0.1;
const MOST_STEPS = 1_000_000;

/** Takes off the rounding of a product such as 3 × 0.1. */
export const tidy = (time: number) => Number(time.toPrecision(12));

const keys = z.strictObject({
  type: z
    .literal('flow')
    .describe(
      'The [gradient flow](flow.md), with the channels `plaquette`, `clover` and `charge`. It needs no quarks.',
    ),
  time: parsedNumber(z.number().positive()).describe(
    'The last flow time τ / a². If you raise it, the stored flow is continued.',
  ),
  step: parsedNumber(
    z.number().positive().max(LARGEST_STEP, `the flow is unstable with a step above ${LARGEST_STEP}; use 0.01 to 0.05`),
  )
    .default(0.01)
    .describe('The step of the integration, whose error falls as its cube.'),
  every: parsedNumber(z.int().positive())
    .optional()
    .describe(`Steps between measurements. Default: a flow time of about ${USUAL_INTERVAL}.`),
});
export type FlowSpec = z.output<typeof keys>;

/** An entry in whole steps. `interval` is the flow time between measurements. */
export function scheduleOf({ time, step, every = Math.max(1, Math.floor(tidy(USUAL_INTERVAL / step))) }: FlowSpec) {
  return { step, every, steps: Math.round(time / step), interval: tidy(every * step) };
}

function timeProblem(spec: FlowSpec): string | undefined {
  const { time } = spec;
  const { step, every, steps, interval } = scheduleOf(spec);
  const below = Math.floor(time / interval);
  const nearest = [below, below + 1].flatMap((count) => (count > 0 ? tidy(count * interval) : [])).join(' or ');
  if (steps > MOST_STEPS) return `this is ${steps} steps, and the limit is ${MOST_STEPS}; take a larger step`;
  if (Math.abs(steps * step - time) > 1e-9 * time) return `${time} is no multiple of the step, ${step}; use ${nearest}`;
  if (steps % every === 0) return undefined;
  return `the flow is measured every ${every} steps, or ${interval}, and ${time} is no multiple of that; use ${nearest}, or change every`;
}

export const flowSpec = keys.superRefine((spec, context) => {
  const message = context.issues.length === 0 && timeProblem(spec);
  if (message) context.addIssue({ code: 'custom', path: ['time'], message });
});
