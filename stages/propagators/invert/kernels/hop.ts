/** The hopping sum at one site: (H ψ)(x) = Σ_μ (1 − γ_μ) U_μ(x) ψ(x + μ) + (1 + γ_μ) U_μ†(x − μ) ψ(x − μ). */
import type { Builder, Value } from '../../../support/kernels/language.js';
import { GAMMA_MU } from '../../../support/lattice/gamma.js';
import { addTimesI, plainColumns, range, type Complex, type Storage } from './storage.js';

/** Legs 0 to 3 go forward along μ, and legs 4 to 7 backward. */
export const LEGS = 8;

const CACHE_LINE = 64;

/** The legs whose spinors are not yet in cache, given the order of sites. */
const FAR_LEGS = [2, 3, 7];

/**
 * 1 ± γ_μ has rank two, so each leg transports two spins and adds each to two. γx and γy pair the spins one way, γz and
 * γt another. Taken in this order, only two spins of the sum are in use at a time, which suits 16 registers.
 */
const PASSES = [
  { spin: 0, legs: [0, 4, 1, 5] },
  { spin: 0, legs: [2, 6, 3, 7] },
  { spin: 1, legs: [0, 4, 1, 5] },
  { spin: 1, legs: [2, 6, 3, 7] },
];

export interface Hop {
  storage: Storage;
  padded: number;
  site: Value;
  adjoint: boolean;
  /** Where the sum goes, as plain columns. */
  into: Value;
  /** Fields that the rest of the sweep reads or writes site by site. */
  streams: { field: Value; bytes: number }[];
}

/** The addresses to prefetch for the next site. */
function upcomingLines(k: Builder, { storage, site, streams }: Hop, neighbours: Value) {
  const next = k.add(site, 1);
  const span = (field: Value, at: Value, bytes: number) => ({ base: k.element(field, at, bytes), bytes });
  return [
    ...FAR_LEGS.map((leg) => span(k.argument('in'), k.load('int', neighbours, 4 * (LEGS + leg)), storage.siteBytes)),
    ...streams.map(({ field, bytes }) => span(field, next, bytes)),
    span(k.argument('links'), next, LEGS * storage.linkBytes),
  ];
}

export function hop(k: Builder, options: Hop): void {
  const { storage, padded, site, adjoint, into } = options;
  const { columnBytes } = plainColumns(k, storage.real, padded);
  const vectors = padded / k.lanes(storage.real);
  const neighbours = k.element(k.argument('neighbours'), site, 4 * LEGS);
  const link = k.element(k.argument('links'), site, LEGS * storage.linkBytes);
  const spans = upcomingLines(k, options, neighbours);
  const zero = k.constant(storage.real, 0);

  k.loop(0, vectors, (vector) => {
    const offset = k.mul(vector, 4 * k.width);
    // Each turn of the loop prefetches its share, a few lines with every leg.
    const lines = spans.flatMap(({ base, bytes }) => {
      const share = Math.ceil(bytes / vectors / CACHE_LINE);
      const start = k.element(base, vector, share * CACHE_LINE);
      return range(share).map((line) => ({ start, offset: line * CACHE_LINE }));
    });
    const linesPerLeg = Math.ceil(lines.length / (2 * LEGS));
    const sum: Complex[] = range(12).map(() => ({ re: zero, im: zero }));
    const target = k.add(into, offset);

    PASSES.forEach(({ spin, legs }, pass) => {
      for (const leg of legs) {
        for (const line of lines.splice(0, linesPerLeg)) k.prefetch(line.start, line.offset);
        const gamma = GAMMA_MU[leg % 4];
        const partner = gamma.column[spin];
        const sign = leg < 4 === adjoint ? 0 : 2;
        const { colours, scale } = storage.transport({
          ...{ field: k.argument('in'), site: k.load('int', neighbours, 4 * leg), offset },
          ...{ link, linkOffset: leg * storage.linkBytes, spin, partner, power: gamma.power[spin] + sign },
        });
        const negative = scale && k.sub(zero, scale);
        const add = scale ? (a: Value, b: Value) => k.addExactProduct(a, b, scale) : k.add;
        const sub = negative ? (a: Value, b: Value) => k.addExactProduct(a, b, negative) : k.sub;
        colours.forEach((colour, a) => {
          sum[3 * spin + a] = addTimesI(add, sub, sum[3 * spin + a], colour, 0);
          sum[3 * partner + a] = addTimesI(add, sub, sum[3 * partner + a], colour, gamma.power[partner] + sign);
        });
      }
      const finished = [[], [0], [2], [1, 3]][pass];
      for (const component of finished.flatMap((alpha) => range(3).map((a) => 3 * alpha + a))) {
        k.store(target, component * columnBytes, sum[component].re);
        k.store(target, (component + 0.5) * columnBytes, sum[component].im);
      }
    });
  });
}
