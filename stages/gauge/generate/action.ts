/** S = (β/3) Σ [c₀ Re tr(1 − plaquette) + c₁ Re tr(1 − rectangle)], with c₀ = 1 − 8 c₁, as seen by one link. */
import type { GaugeAction } from '../../../schemas/physics.js';

const RECTANGLE_WEIGHT: Record<GaugeAction, number> = { wilson: 0, iwasaki: -0.331, dbw2: -1.4067 };

/** A step in a plane: along the link's own direction μ, or across it. */
export interface Step {
  across: boolean;
  forward: boolean;
}

/** A path from x to x + μ̂ that closes a loop with U_μ(x). */
export interface Staple {
  steps: Step[];
  weight: number;
}

/** Right and left are along μ; up and down are across. */
const STEPS: Record<string, Step> = {
  R: { across: false, forward: true },
  L: { across: false, forward: false },
  U: { across: true, forward: true },
  D: { across: true, forward: false },
};

/** The staples of a link in one of its three planes. */
export function staplesOf(action: GaugeAction): Staple[] {
  const c1 = RECTANGLE_WEIGHT[action];
  const weighted = (weight: number, paths: string[]) =>
    weight === 0 ? [] : paths.map((path) => ({ steps: [...path].map((letter) => STEPS[letter]), weight }));
  return [
    ...weighted(1 - 8 * c1, ['URD', 'DRU']),
    ...weighted(c1, ['UURDD', 'URRDL', 'LURRD', 'DDRUU', 'DRRUL', 'LDRRU']),
  ];
}
