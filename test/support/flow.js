/** Flows of single fields, and made-up ones of whole ensembles. */
import { flow } from '../../dist/stages/correlators/flow/index.js';
import { runOn } from './gauge.js';

/** The stage's output, with each channel as a list. */
export async function flowOn(machine, field, params, earlier) {
  const found = await runOn(machine, flow, { every: 1, ...params }, { field, earlier });
  const [plaquette, clover, charge] = [0, 1, 2].map((k) => [...found.observed].filter((_, n) => n % 3 === k));
  return { ...found, plaquette, clover, charge };
}

export const bitsOf = ({ rows, observed }) =>
  Buffer.concat([rows, observed].map(({ buffer }) => Buffer.from(buffer))).toString('base64');

/** A study with no quarks. */
export const flowStudy = (flow = {}, more = {}) => ({
  ensemble: { generate: { lattice: [4, 4, 4, 4], action: 'wilson', beta: 5.4, count: 3, thermalisation: 10 } },
  measurements: { flow: { type: 'flow', time: 1, step: 0.1, ...flow } },
  ...more,
});
