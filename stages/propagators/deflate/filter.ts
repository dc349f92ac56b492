/**
 * The polynomial that amplifies the low modes: Chebyshev's of the fourth kind, sin((d + ½) θ) / sin(θ/2), where cos θ
 * runs from 1 at a cut to −1 at the top of the spectrum. Unlike the first kind, it decays above the cut. So the error
 * of a roughly converged vector lies in nearby modes, where it does little harm.
 */
import type { Recurrence } from './space.js';
import type { Spectrum } from './spectrum.js';

/** The estimated spectrum is too rough to locate fewer modes than this. */
const FEWEST_MODES = 16;

/** The cut is at this share of the wanted modes, since the polynomial's first zero lies somewhat above the cut. */
const CUT = 0.8;

/** Scales the degree. A higher degree takes fewer but dearer Lanczos steps; near this value the total is flat. */
const STEEPNESS = 2;
const MOST_DEGREE = 600;

function degreeFor({ top, at }: Spectrum, count: number): number {
  const beyond = at(2 * Math.max(count, FEWEST_MODES));
  // On a free field, all of these modes may have one eigenvalue.
  const spread = Math.max(beyond - at(0), Math.abs(beyond) / 10);
  return Math.max(2, Math.min(MOST_DEGREE, Math.round(STEEPNESS * Math.sqrt(top / spread))));
}

/** The unfiltered Lanczos steps that put about six quadrature nodes among the modes that set the degree. */
export const surveySteps = (spectrum: Spectrum, count: number) => 5 * degreeFor(spectrum, count);

export function filterFor(spectrum: Spectrum, count: number): Recurrence {
  const { top } = spectrum;
  const cut = spectrum.at(CUT * Math.max(count, FEWEST_MODES));
  const a = -4 / (top - cut);
  const b = (2 * (top + cut)) / (top - cut);
  return Array.from({ length: degreeFor(spectrum, count) }, (_, n) => (n ? { a, b, c: -1 } : { a, b: b + 1, c: 0 }));
}
