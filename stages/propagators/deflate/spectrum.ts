/**
 * Estimates the spectrum of T, and chooses the eigensolver's filter from it. A few hundred unfiltered Lanczos steps
 * from noise give a Gauss quadrature of the density of modes (Golub and Meurant), which says about where mode n lies.
 */
import { Failure } from '../../../schemas/errors.js';
import type { GrowingBasis } from './basis.js';
import { LINEAR, type Recurrence, type Space } from './space.js';

const STEPS_BEFORE_FIRST_ESTIMATE = 24;

/** The highest node is a little below the highest eigenvalue, and the filter's range must include that eigenvalue. */
const MARGIN = 1.03;

export interface Spectrum {
  /** An upper bound on the eigenvalues. */
  top: number;
  /** About the n-th eigenvalue from the bottom. */
  at(n: number): number;
}

/** By the QL algorithm: a tridiagonal matrix's eigenvalues, rising, each with its vector's first entry squared. */
export function quadrature(diagonal: number[], offDiagonal: number[]): { node: number; weight: number }[] {
  const d = [...diagonal];
  const e = d.map((_, i) => (i + 1 < d.length ? offDiagonal[i] : 0));
  const z = d.map((_, i) => Number(i === 0));
  for (let low = 0; low < d.length;) {
    let high = low;
    while (Math.abs(e[high]) > Number.EPSILON * (Math.abs(d[high]) + Math.abs(d[high + 1]))) high++;
    if (high === low) {
      low++;
      continue;
    }
    const slope = (d[low + 1] - d[low]) / (2 * e[low]);
    let g = d[high] - d[low] + e[low] / (slope + (slope < 0 ? -1 : 1) * Math.sqrt(slope * slope + 1));
    let sin = 1;
    let cos = 1;
    let shift = 0;
    for (let i = high - 1; i >= low; i--) {
      const f = sin * e[i];
      const b = cos * e[i];
      const length = Math.sqrt(f * f + g * g);
      e[i + 1] = length;
      sin = length > 0 ? f / length : 0;
      cos = length > 0 ? g / length : 1;
      g = d[i + 1] - shift;
      const r = (d[i] - g) * sin + 2 * cos * b;
      shift = sin * r;
      d[i + 1] = g + shift;
      g = cos * r - b;
      [z[i], z[i + 1]] = [cos * z[i] - sin * z[i + 1], sin * z[i] + cos * z[i + 1]];
    }
    d[low] -= shift;
    e[low] = g;
    e[high] = 0;
  }
  return d.map((node, i) => ({ node, weight: z[i] * z[i] })).sort((a, b) => a.node - b.node);
}

export function refuseNaN(norm: number): number {
  if (norm > 0 && norm < Infinity) return norm;
  throw new Failure('the search for low modes met NaN or infinity, so check the gauge configuration and the action');
}

/** Runs until it has taken as many steps as `stepsFor` asks of its estimate. It overwrites basis vectors 0 and 1. */
export function surveySpectrum(space: Space, basis: GrowingBasis, stepsFor: (spectrum: Spectrum) => number): Spectrum {
  const { w, dual, dimension } = space;
  const diagonal: number[] = [];
  const offDiagonal: number[] = [];
  space.randomise();
  let norm = space.norm();
  let nextEstimate = STEPS_BEFORE_FIRST_ESTIMATE;
  for (let step = 0; ; step++) {
    const here = step % 2;
    basis.put(here, w, 1 / norm);
    basis.combine(w, 0, here, [1, 0]);
    space.apply(LINEAR);
    if (step > 0) basis.combine(w, 1, 1 - here, [-norm, 0]);
    space.norm(); // This sets `dual`.
    const [alpha] = basis.products(dual, here, here + 1);
    basis.combine(w, 1, here, [-alpha, 0]);
    diagonal.push(alpha);
    norm = refuseNaN(space.norm());
    offDiagonal.push(norm);
    if (diagonal.length < nextEstimate) continue;
    nextEstimate *= 1.25;

    // Count the modes below each node. About half of a node's own weight lies below it.
    let below = 0;
    const nodes = quadrature(diagonal, offDiagonal).map(({ node, weight }) => {
      below += dimension * weight;
      return { node, count: below - (dimension * weight) / 2 };
    });
    const spectrum: Spectrum = {
      top: MARGIN * nodes[nodes.length - 1].node,
      at(n) {
        const next = nodes.findIndex(({ count }) => count >= n);
        if (next <= 0) return nodes.at(next)?.node as number;
        const a = nodes[next - 1];
        const b = nodes[next];
        return a.node + ((b.node - a.node) * (n - a.count)) / (b.count - a.count);
      },
    };
    if (diagonal.length >= stepsFor(spectrum)) return spectrum;
  }
}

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

/**
 * The polynomial that amplifies the low modes: Chebyshev's of the fourth kind, sin((d + ½) θ) / sin(θ/2), where cos θ
 * runs from 1 at a cut to −1 at the top of the spectrum. Unlike the first kind, it decays above the cut. So the error
 * of a roughly converged vector lies in nearby modes, where it does little harm.
 */
export function filterFor(spectrum: Spectrum, count: number): Recurrence {
  const { top } = spectrum;
  const cut = spectrum.at(CUT * Math.max(count, FEWEST_MODES));
  const a = -4 / (top - cut);
  const b = (2 * (top + cut)) / (top - cut);
  return Array.from({ length: degreeFor(spectrum, count) }, (_, n) => (n ? { a, b, c: -1 } : { a, b: b + 1, c: 0 }));
}
