import type { MeasurementTraits } from '../../../plan/measurement.js';

/** What results may do with a gradient flow, whether it is measured or imported. */
export const FLOW_TRAITS: Omit<MeasurementTraits, 'spec' | 'sourceLabel'> = {
  signal: () => ({ part: 'real', symmetry: 'none' }),
  isTwoPoint: false,
  onlyFor: ['flow-scale', 'correlator'],
  divisor: 1,
  choosesChannels: false,
  selectProbes(entry, _, probes) {
    for (const key of ['origins', 'times', 'hits'] as const)
      entry.check(key, entry.selection[key] && 'a flow has no sources to select; it takes only trajectories');
    return probes;
  },
  subject: (channel) => `${channel} along the flow`,
};
