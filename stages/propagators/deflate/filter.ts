/**
 * The polynomial that makes the low modes stand out: Chebyshev's of the fourth kind, sin((d + ½) θ) / sin(θ/2), with cos θ
 * running from 1 at a cut to −1 at the top of the spectrum. Unlike the first kind it dies away above the cut, so that what
 * is left over in a roughly converged vector lies in modes nearby, where it does little harm.
 */
import type { Recurrence } from './space.js';
import type { Spectrum } from './spectrum.js';

/** Where fewer modes lie is not known well enough. */
const FEWEST_MODES = 16;

/** The cut is a little short of the last mode that is wanted, since the first zero lies beyond it. */
const CUT = 0.8;

/** A higher degree takes fewer Lanczos steps but more applications of T. Around this, the cost hardly changes. */
const STEEPNESS = 2;
const MOST_DEGREE = 600;

function degreeFor({ top, at }: Spectrum, count: number): number {
  const beyond = at(2 * Math.max(count, FEWEST_MODES));
  // On a free field, all of these modes may have one eigenvalue.
  const spread = Math.max(beyond - at(0), Math.abs(beyond) / 10);
  return Math.max(2, Math.min(MOST_DEGREE, Math.round(STEEPNESS * Math.sqrt(top / spread))));
}

/** The plain Lanczos steps that put about six nodes among the modes that set the degree. */
export const surveySteps = (spectrum: Spectrum, count: number) => 5 * degreeFor(spectrum, count);

export function filterFor(spectrum: Spectrum, count: number): Recurrence {
  const { top } = spectrum;
  const cut = spectrum.at(CUT * Math.max(count, FEWEST_MODES));
  const a = -4 / (top - cut);
  const b = (2 * (top + cut)) / (top - cut);
  return Array.from({ length: degreeFor(spectrum, count) }, (_, n) => (n ? { a, b, c: -1 } : { a, b: b + 1, c: 0 }));
}
