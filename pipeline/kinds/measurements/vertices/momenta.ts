/** Which pairs of momenta the vertices can have, and the nearest ones to a pair that they cannot. */
import { sumOf } from '../../../../schemas/collections.js';
import type { Lattice } from '../../../../schemas/lattice.js';
import type { MomentumPair } from '../../../../schemas/measurements/vertices.js';
import { inLatticeUnits } from '../../../../stages/support/lattice/momentum.js';
import { square } from '../../../../stages/support/powers.js';
import { dot } from '../../../../stages/support/statistics/resampling.js';

type Vector = number[];
type Pair = Vector[];

/** The relative difference that p₁², p₂² and q² may have. It lets a fraction be typed with six digits. */
const TOLERANCE = 2e-5;
const DIGITS = 7;

const STEPS = [0, 1, -1, 2, -2];

const minus = (a: Vector, b: Vector) => a.map((x, mu) => x - b[mu]);
const scaled = (factor: number, a: Vector) => a.map((x) => factor * x);
const squared = (a: Vector) => dot(a, a);

export const formatMomentum = (k: Vector) => `[${k.join(', ')}]`;
export const formatMomenta = (pair: Pair) => `[${pair.map(formatMomentum).join(', ')}]`;

/** p₁², p₂² and q², in lattice units. */
const squaresOf = (lattice: Lattice, [k1, k2]: Pair) =>
  [k1, k2, minus(k1, k2)].map((k) => squared(inLatticeUnits(lattice, k)));

function isSymmetric(lattice: Lattice, pair: Pair): boolean {
  const squares = squaresOf(lattice, pair);
  const least = Math.min(...squares);
  return least > 0 && Math.max(...squares) - least <= TOLERANCE * least;
}

const isInZone = (lattice: Lattice, k: Vector) => k.every((n, mu) => Math.abs(n) <= lattice[mu] / 2);

/** The symmetric pairs of whole numbers near a pair, which need no twist. */
function wholePairsNear(lattice: Lattice, pair: Pair): Pair[] {
  const [firsts, seconds] = pair.map((k) =>
    k.reduce<Vector[]>(
      (starts, n) => starts.flatMap((start) => STEPS.map((step) => [...start, Math.round(n) + step])),
      [[]],
    ),
  );
  const [sizes1, sizes2] = [firsts, seconds].map((all) => all.map((k) => squared(inLatticeUnits(lattice, k))));
  return firsts.flatMap((k1, i) =>
    seconds.filter((_, j) => Math.abs(sizes1[i] - sizes2[j]) <= TOLERANCE * sizes1[i]).map((k2) => [k1, k2]),
  );
}

/**
 * The symmetric partner of `kept` that has the time component `kt`, and is nearest to `wanted`. In space it lies on the
 * circle where p₂² = p₁² and p₁·p₂ = p₁² / 2. If there is no such circle, it has NaN.
 */
function partnerOf(lattice: Lattice, kept: Vector, wanted: Vector, kt: number): Vector {
  const p1 = inLatticeUnits(lattice, kept);
  const p2 = inLatticeUnits(lattice, wanted.with(3, kt));
  const axis = p1.slice(0, 3);
  const alongAxis = (overlap: number) => (squared(axis) > 0 ? scaled(overlap / squared(axis), axis) : axis);
  const centre = alongAxis(squared(p1) / 2 - p1[3] * p2[3]);
  const radius = Math.sqrt(squared(p1) - square(p2[3]) - squared(centre));
  // If the wanted momentum lies along the axis, then every direction across it is as near.
  const directions = [p2.slice(0, 3), [1, 0, 0], [0, 1, 0]].map((p) => minus(p, alongAxis(dot(p, axis))));
  const outwards = directions.find((direction) => squared(direction) > 1e-12) as Vector;
  const inSpace = minus(centre, scaled(-radius / Math.sqrt(squared(outwards)), outwards));
  const rounded = (k: number) => Number(k.toFixed(DIGITS)) + 0;
  return [...inSpace.map((p, j) => rounded((p * lattice[j]) / (2 * Math.PI))), kt];
}

/** The pairs that keep one momentum, and move the other by twists and by half steps in time. */
function twistedPairsNear(lattice: Lattice, [k1, k2]: Pair): Pair[] {
  const times = Array.from({ length: 2 * lattice[3] + 1 }, (_, n) => (n - lattice[3]) / 2);
  return times.flatMap((kt) => [
    [k1, partnerOf(lattice, k1, k2, kt)],
    [partnerOf(lattice, k2, k1, kt), k2],
  ]);
}

function nearestOf(lattice: Lattice, pair: Pair, candidates: Pair[]): Pair | undefined {
  const distance = (other: Pair) =>
    sumOf([0, 1], (leg) => squared(inLatticeUnits(lattice, minus(other[leg], pair[leg]))));
  const allowed = candidates.filter((one) => one.every((k) => isInZone(lattice, k)) && isSymmetric(lattice, one));
  return allowed.sort((a, b) => distance(a) - distance(b))[0];
}

function adviceFor(lattice: Lattice, pair: Pair): string {
  const [whole, twisted] = [wholePairsNear, twistedPairsNear].map((near) => {
    const nearest = nearestOf(lattice, pair, near(lattice, pair));
    return nearest && formatMomenta(nearest);
  });
  if (whole && twisted && whole !== twisted)
    return `the nearest that are symmetric are ${whole} in whole numbers, and ${twisted} with one momentum kept`;
  const only = whole ?? twisted;
  return only ? `the nearest that are symmetric are ${only}` : 'choose two of equal size, at 60° to each other';
}

/** Why these momenta cannot be used, or false if they can. */
export function momentaProblem(lattice: Lattice, pair: MomentumPair): string | false {
  const kt = pair.map((k) => k[3]).find((n) => !Number.isInteger(2 * n));
  if (kt !== undefined)
    return (
      `the time component ${kt} must be a whole number, for periodic time, or a half, for antiperiodic time; ` +
      `the nearest is ${Math.round(2 * kt) / 2}`
    );
  const outside = pair.find((k) => !isInZone(lattice, k));
  if (outside) {
    const limits = formatMomentum(lattice.map((extent) => extent / 2));
    return `${formatMomentum(outside)} is outside the Brillouin zone; keep its components within ±${limits}`;
  }
  if (isSymmetric(lattice, pair)) return false;
  const [first, second, transfer] = squaresOf(lattice, pair).map((p2) => Number(p2.toPrecision(6)));
  return (
    `RI/SMOM needs symmetric momenta, with p₁² = p₂² = q² > 0, and these have ${first}, ${second} and ${transfer}; ` +
    adviceFor(lattice, pair)
  );
}
