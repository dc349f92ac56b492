import type { GaugeAction } from '../../../schemas/physics.js';

/** For each action, the β at which a ≈ 0.17 fm, and −d ln a / dβ above it. */
const SCALES = { wilson: [5.7, 1.9], iwasaki: [2.3, 1.7], dbw2: [0.82, 2.5] };

/** The quenched lattice spacing in fermi: good enough for estimates of cost, and for nothing else. */
export function latticeSpacing(action: GaugeAction, beta: number): number {
  const [coarse, slope] = SCALES[action];
  return 0.17 * Math.exp(-slope * (beta - coarse));
}
