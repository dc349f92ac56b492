import { FLOW_RADIUS, heading, OWN_FILES, type Template } from './parts.js';

export const flow: Template = {
  purpose: 't₀, w₀ and the lattice spacing, from the gradient flow',
  study: `${heading('The scale from the gradient flow')}
ensemble:
  # A small, coarse quenched ensemble, made on the spot. Raising count keeps the earlier fields.
  generate: { lattice: [8, 8, 8, 8], action: wilson, beta: 5.7, count: 16, separation: 20, seed: 1 }
${OWN_FILES}
measurements:
  # The energy density and the topological charge, at every fourth step. It needs no quarks.
  # A finer lattice needs a longer time: raise it, and the flow goes on from where it stopped.
  flow: { type: flow, time: 1.4, step: 0.025, every: 4 }

results:
  t0: { type: flow-scale, of: flow, scale: t0 } # t₀ / a²
  w0: { type: flow-scale, of: flow, scale: w0 } # w₀ / a
${FLOW_RADIUS}\
  a: { type: expression, formula: radius / sqrt(8 * t0), unit: fm } # the lattice spacing
`,
};
