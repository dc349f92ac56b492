/** The sum of one link's staples, in single precision. A vector holds a row of a matrix, and its last lane is idle. */
import type { Builder, Value } from '../../support/kernels/language.js';
import { THREE, VectorAlgebra, type Complex } from '../../support/lattice/vector-su3.js';
import type { Staple, StapleStep } from './action.js';

/** A link is nine real parts row by row, nine imaginary parts, and padding that makes five vectors in all. */
export const LINK_FLOATS = 20;
export const IMAGINARY = 9;

/** The three rows of a matrix. */
type Rows = Complex[];

/** The site that a path has reached, and the same site for the next link to be updated, which is prefetched. */
type Sites = [present: Value, upcoming: Value];

/** The columns of the matrix that has these four rows. */
export function transpose(k: Builder, [a, b, c, d]: Value[]): Value[] {
  const low = [k.shuffle(a, b, [0, 4, 1, 5]), k.shuffle(c, d, [0, 4, 1, 5])];
  const high = [k.shuffle(a, b, [2, 6, 3, 7]), k.shuffle(c, d, [2, 6, 3, 7])];
  return [low, high].flatMap(([p, q]) => [k.shuffle(p, q, [0, 1, 4, 5]), k.shuffle(p, q, [2, 3, 6, 7])]);
}

export const linkAddress = (k: Builder, site: Value, direction: Value): Value =>
  k.element(k.element(k.argument('links'), direction, 4 * LINK_FLOATS), site, 16 * LINK_FLOATS);

/** Σ weight × path over the staples in the plane (μ, ν). Paths with the same first steps share those products. */
function planeSum(k: Builder, staples: Staple[], start: Sites, mu: Value, nu: Value): Rows {
  const algebra = new VectorAlgebra(k);
  const read = (how: 'load' | 'broadcast', link: Value, entry: number): Complex => ({
    re: k[how]('f32', link, 4 * entry),
    im: k[how]('f32', link, 4 * (IMAGINARY + entry)),
  });

  function lastLink(link: Value, forward: boolean, weight: number): Rows {
    const rows = THREE.map((row) => read('load', link, 3 * row));
    if (forward) return rows.map((row) => algebra.scale(row, weight));
    const fourRows = [...rows, rows[2]];
    const [re, im] = (['re', 'im'] as const).map((part) =>
      transpose(
        k,
        fourRows.map((row) => row[part]),
      ),
    );
    return THREE.map((row) => ({ re: k.mul(re[row], weight), im: k.mul(im[row], -weight) }));
  }

  const linkTimes = (link: Value, forward: boolean, rest: Rows): Rows =>
    THREE.map((row) =>
      algebra.sumOfThree((n) =>
        forward
          ? algebra.times(read('broadcast', link, 3 * row + n), rest[n])
          : algebra.conjugateTimes(read('broadcast', link, 3 * n + row), rest[n]),
      ),
    );

  function branch(paths: Staple[], sites: Sites, { across, forward }: StapleStep): Rows {
    const direction = across ? nu : mu;
    const neighbours = k.element(k.argument('next'), direction, 4);
    const reached = sites.map((site) => k.load('int', k.element(neighbours, site, 32), forward ? 0 : 16)) as Sites;
    const [link, upcoming] = (forward ? sites : reached).map((site) => linkAddress(k, site, direction));
    for (const offset of [0, 64]) k.prefetch(upcoming, offset);
    if (paths[0].steps.length === 1) return lastLink(link, forward, paths[0].weight);
    const rests = paths.map(({ steps, weight }) => ({ steps: steps.slice(1), weight }));
    return linkTimes(link, forward, sum(rests, reached));
  }

  function sum(paths: Staple[], sites: Sites): Rows {
    let total: Rows = [];
    for (const step of new Set(paths.map(({ steps }) => steps[0]))) {
      const startingSo = paths.filter(({ steps }) => steps[0] === step);
      total = branch(startingSo, sites, step).map((row, n) => (total[n] ? algebra.add(total[n], row) : row));
    }
    return total;
  }

  return sum(staples, start);
}

/** Writes S, the staple sum of U_μ(x), to `into` in the layout of a link. The action is −(β/3) Re tr(U S†). */
export function storeStapleSum(k: Builder, staples: Staple[], sites: Sites, into: Value): void {
  const total = Array.from({ length: 6 }, () => k.variable(k.constant('f32', 0)));
  k.loop(0, 3, (plane) => {
    const nu = k.lookUp('otherDirections', plane);
    const rows = planeSum(k, staples, sites, k.argument('mu'), nu);
    const parts = [...rows.map(({ re }) => re), ...rows.map(({ im }) => im)];
    total.forEach((part, n) => k.assign(part, k.add(part, parts[n])));
  });
  // Each store overwrites the idle lane of the one before.
  total.forEach((part, n) => k.store(into, 12 * n, part));
}
