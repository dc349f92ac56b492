/**
 * A first look at the spectrum of T, so that the filter needs no settings. A few hundred plain Lanczos steps from noise
 * give a Gauss quadrature of the density of modes (Golub and Meurant), and so about where the n-th mode lies.
 */
import { Failure } from '../../../schemas/errors.js';
import type { GrowingBasis } from './basis.js';
import { LINEAR, type Space } from './space.js';

const FIRST_LOOK = 24;

/** The highest node is a little below the highest mode, and a filter must not miss that. */
const MARGIN = 1.03;

export interface Spectrum {
  /** Above every eigenvalue. */
  top: number;
  /** About the n-th eigenvalue from the bottom. */
  at(n: number): number;
}

/** The eigenvalues of a tridiagonal matrix in rising order, each with the square of its vector's first part. By QL. */
export function quadrature(diagonal: number[], beside: number[]): { node: number; weight: number }[] {
  const d = [...diagonal];
  const e = d.map((_, i) => (i + 1 < d.length ? beside[i] : 0));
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
      const length = (e[i + 1] = Math.sqrt(f * f + g * g));
      [sin, cos] = length > 0 ? [f / length, g / length] : [0, 1];
      g = d[i + 1] - shift;
      const r = (d[i] - g) * sin + 2 * cos * b;
      shift = sin * r;
      d[i + 1] = g + shift;
      g = cos * r - b;
      [z[i], z[i + 1]] = [cos * z[i] - sin * z[i + 1], sin * z[i] + cos * z[i + 1]];
    }
    d[low] -= shift;
    [e[low], e[high]] = [g, 0];
  }
  return d.map((node, i) => ({ node, weight: z[i] * z[i] })).sort((a, b) => a.node - b.node);
}

export function refuseNaN(norm: number): number {
  if (norm > 0 && norm < Infinity) return norm;
  throw new Failure('the search for low modes met NaN or infinity, so check the gauge field and the action');
}

/** Goes on until it has taken the steps that its findings are said to need. It overwrites the first two vectors of the basis. */
export function surveySpectrum(space: Space, basis: GrowingBasis, stepsFor: (spectrum: Spectrum) => number): Spectrum {
  const { w, dual, dimension } = space;
  const diagonal: number[] = [];
  const beside: number[] = [];
  space.randomise();
  for (let step = 0, look = FIRST_LOOK, norm = space.norm(); ; step++) {
    const here = step % 2;
    basis.put(here, w, 1 / norm);
    basis.combine(w, 0, here, [1, 0]);
    space.apply(LINEAR);
    if (step > 0) basis.combine(w, 1, 1 - here, [-norm, 0]);
    space.norm();
    const [alpha] = basis.products(dual, here, here + 1);
    basis.combine(w, 1, here, [-alpha, 0]);
    diagonal.push(alpha);
    beside.push((norm = refuseNaN(space.norm())));
    if (diagonal.length < look) continue;
    look *= 1.25;

    // A node has about half of its own weight below it.
    let below = 0;
    const nodes = quadrature(diagonal, beside).map(({ node, weight }) => {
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
