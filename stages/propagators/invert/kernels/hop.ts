/** The hopping sum at one site: (H ψ)(x) = Σ_μ (1 − γ_μ) U_μ(x) ψ(x + μ) + (1 + γ_μ) U_μ†(x − μ) ψ(x − μ). */
import type { Builder, Value } from '../../../support/kernels/language.js';
import { GAMMA_MU } from '../../../support/lattice/gamma.js';
import { plainColumns, range, timesI, type Storage } from './storage.js';

/** Legs 0 to 3 go forward along μ, and legs 4 to 7 backward. */
export const LEGS = 8;

/** Their links are mostly 1. `general` says for each site and each of these whether it is not. */
export const TIME_LEGS = [3, 7];

const CACHE_LINE = 64;

/** The legs whose spinors are not yet in cache, given the order of sites. */
const FAR_LEGS = [2, 3, 7];

/** 1 ± γ_μ has rank two, so a leg transports two spins of three colours and two parts. */
const TRANSPORTED = 12;

/** Room for what the legs have transported, in the widest vectors. */
export const LEG_BYTES = LEGS * TRANSPORTED * 64;

export interface Hop {
  storage: Storage;
  padded: number;
  /** Those that hold anything. A vector beyond them is left as it is in `into`, which is zero. */
  lanes: number;
  site: Value;
  adjoint: boolean;
  /** Where the sum goes, as plain columns. */
  into: Value;
  /** Room for `LEG_BYTES`. */
  spare: Value;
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

/**
 * All legs are transported first, and summed afterwards. Either half then fits 16 registers, which the 24 running sums of
 * a single pass do not.
 */
export function hop(k: Builder, options: Hop): void {
  const { storage, padded, lanes, site, adjoint, into, spare } = options;
  const { columnBytes } = plainColumns(k, storage.real, padded);
  const vectors = Math.ceil(lanes / k.lanes(storage.real));
  const vectorBytes = 4 * k.width;
  const neighbours = k.element(k.argument('neighbours'), site, 4 * LEGS);
  const link = k.element(k.argument('links'), site, LEGS * storage.linkBytes);
  const general = k.element(k.argument('general'), site, 4 * TIME_LEGS.length);
  const spans = upcomingLines(k, options, neighbours);
  const placeOf = (leg: number, spin: number, part: number) => vectorBytes * (4 * leg + 2 * spin + part);
  const colourBytes = placeOf(LEGS, 0, 0);
  const powerOf = (leg: number, alpha: number) => GAMMA_MU[leg % 4].power[alpha] + (leg < 4 === adjoint ? 0 : 2);

  k.loop(0, vectors, (vector) => {
    const input = k.element(k.argument('in'), vector, vectorBytes);
    const spinorOf = (leg: number) => k.element(input, k.load('int', neighbours, 4 * leg), storage.siteBytes);
    // Each turn of the loop prefetches its share, a few lines with every leg.
    const lines = spans.flatMap(({ base, bytes }) => {
      const share = Math.ceil(bytes / vectors / CACHE_LINE);
      const start = k.element(base, vector, share * CACHE_LINE);
      return range(share).map((line) => ({ start, offset: line * CACHE_LINE }));
    });
    const linesAtOnce = Math.ceil(lines.length / (3 * (LEGS - TIME_LEGS.length)));

    const spinors = range(LEGS).map((leg) => {
      const spinor = spinorOf(leg);
      const spins = [0, 1].map((spin) => ({ partner: GAMMA_MU[leg % 4].column[spin], power: powerOf(leg, spin) }));
      const isGeneral = TIME_LEGS.includes(leg) ? k.load('int', general, 4 * TIME_LEGS.indexOf(leg)) : undefined;
      const linkOffset = leg * storage.linkBytes;
      storage.transport({ spinor, link, linkOffset, isGeneral, spins }, (spin, colour, part, value) => {
        k.store(spare, colour * colourBytes + placeOf(leg, spin, part), value);
        if (spin + part === 0 && !isGeneral)
          for (const line of lines.splice(0, linesAtOnce)) k.prefetch(line.start, line.offset);
      });
      return spinor;
    });

    const scales = spinors.map((spinor) => storage.scaleOf?.(spinor));
    const target = k.element(into, vector, vectorBytes);
    k.loop(0, 3, (colour) => {
      const [from, to] = [k.element(spare, colour, colourBytes), k.element(target, colour, columnBytes)];
      const sums: Value[] = [];
      const keep = (sum: number) => k.store(to, (3 * (sum >> 1) + (sum % 2) / 2) * columnBytes, sums[sum]);
      for (const spin of [0, 1]) {
        for (const leg of range(LEGS))
          for (const part of [0, 1]) {
            const scale = scales[leg];
            const at = placeOf(leg, spin, part);
            const value = scale ? k.toFloat(k.load('i32', from, at)) : k.load(storage.real, from, at);
            const partner = GAMMA_MU[leg % 4].column[spin];
            const turned = timesI(part, powerOf(leg, partner));
            const lower = 2 * partner + turned.part;
            sums[2 * spin + part] = accumulate(k, sums[2 * spin + part], value, scale, false);
            sums[lower] = accumulate(k, sums[lower], value, scale, turned.isNegated);
          }
        [2 * spin, 2 * spin + 1].forEach(keep);
      }
      [4, 5, 6, 7].forEach(keep);
    });
  });
}

/** sum ± value × scale */
function accumulate(k: Builder, sum: Value | undefined, value: Value, scale: Value | undefined, isNegated: boolean) {
  if (!sum && !isNegated) return scale ? k.mul(value, scale) : value;
  const before = sum ?? k.constant(value.type, 0);
  if (scale) return (isNegated ? k.subExactProduct : k.addExactProduct)(before, value, scale);
  return (isNegated ? k.sub : k.add)(before, value);
}
