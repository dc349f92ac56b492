/** The hopping sum at one site: (H ψ)(x) = Σ_μ (1 − γ_μ) U_μ(x) ψ(x + μ) + (1 + γ_μ) U_μ†(x − μ) ψ(x − μ). */
import type { Builder, Value } from '../../../support/kernels/language.js';
import { GAMMA_MU } from '../../../support/lattice/gamma.js';
import { isWide } from '../cost.js';
import { plainColumns, range, timesI, type Receiver, type Storage } from './storage.js';

/** A leg of the stencil leads from a site to one neighbour: forward along μ for leg μ, backward for leg 4 + μ. */
export const LEGS = 8;

/** In the temporal gauge, most links of these legs are 1. The table `notUnit` marks those that are not. */
export const TIME_LEGS = [3, 7];

/** The legs whose spinors are not yet in cache, given the order of sites. */
const FAR_LEGS = [2, 3, 7];

/** The legs whose spinors are in cache, but no longer in its first level. */
export const NEAR_LEGS = [1, 6];

/** 1 ± γ_μ has rank two, so a leg transports two spins of three colours and two parts. */
const TRANSPORTED = 12;

/** Scratch memory for the transported spinors of all legs, at the widest SIMD width. */
export const LEG_BYTES = LEGS * TRANSPORTED * 64;

export interface Hop {
  storage: Storage;
  padded: number;
  /** The lanes in use. SIMD vectors of padding alone are skipped, and stay zero in `into`. */
  lanes: number;
  site: Value;
  adjoint: boolean;
  /** Where the sum goes, as plain columns. */
  into: Value;
  /** The address of `LEG_BYTES` of scratch memory. */
  spare: Value;
  /** Other fields that the sweep reads or writes, of which the next site is prefetched. */
  prefetched: { field: Value; bytes: number }[];
}

const CACHE_LINE = 64;

type Span = { base: Value; bytes: number };

/**
 * Spreads the prefetching of some spans of memory over a loop, since a burst would stall the processor. This is pass
 * `turn` of `turns`, and prefetches that share of each span, over `calls` calls of the function that is returned.
 */
export function pacedPrefetch(k: Builder, spans: Span[], turn: Value, turns: number, calls: number): () => void {
  const lines = spans.flatMap(({ base, bytes }) => {
    const share = Math.round(bytes / turns / CACHE_LINE);
    const start = k.element(base, turn, share * CACHE_LINE);
    return range(share).map((line) => ({ start, offset: line * CACHE_LINE }));
  });
  lines.sort((a, b) => a.offset - b.offset);
  return () => {
    const count = Math.round(lines.length / calls);
    calls--;
    for (const { start, offset } of lines.splice(0, count)) k.prefetch(start, offset);
  };
}

/** The address of a spinor that the next site will hop from. */
export function nextNeighbour(k: Builder, { siteBytes }: Storage, site: Value, leg: number): Value {
  const place = k.load('int', k.element(k.argument('neighbours'), site, 4 * LEGS), 4 * (LEGS + leg));
  return k.element(k.argument('in'), place, siteBytes);
}

/** What both ways of summing need, in order to work on one SIMD vector of the lanes. */
interface Pass {
  storage: Storage;
  /** The address of this vector in the neighbour's first column. */
  spinorOf(leg: number): Value;
  /** Projects these spins, multiplies them by the link, and passes the results to `receive`. It also prefetches. */
  transport(leg: number, spinor: Value, spins: number[], receive: Receiver): void;
  /** Adds a transported number to the sums of its spin and its partner spin, which are indexed by 2 α + part. */
  add(sums: Value[], leg: number, spin: number, part: number, value: Value, scale?: Value): void;
  /** The address of this vector in the first column of the result. */
  target: Value;
  columnBytes: number;
}

const offsetOf = ({ columnBytes }: Pass, sum: number) => (3 * (sum >> 1) + (sum % 2) / 2) * columnBytes;

/** With only 16 registers, all legs are first transported into scratch memory, and then summed. */
function sumThroughMemory(k: Builder, pass: Pass, spare: Value): void {
  const { storage } = pass;
  const placeOf = (leg: number, spin: number, part: number) => k.vectorBytes * (4 * leg + 2 * spin + part);
  const colourBytes = placeOf(LEGS, 0, 0);
  const spinors = range(LEGS).map((leg) => {
    const spinor = pass.spinorOf(leg);
    pass.transport(leg, spinor, [0, 1], (spin, colour, part, value) =>
      k.store(spare, colour * colourBytes + placeOf(leg, spin, part), value),
    );
    return spinor;
  });
  const scales = spinors.map((spinor) => storage.scaleOf?.(spinor));
  k.loop(0, 3, (colour) => {
    const from = k.element(spare, colour, colourBytes);
    const to = k.element(pass.target, colour, pass.columnBytes);
    const sums: Value[] = [];
    const storeSum = (sum: number) => k.store(to, offsetOf(pass, sum), sums[sum]);
    for (const spin of [0, 1]) {
      for (const leg of range(LEGS))
        for (const part of [0, 1])
          pass.add(sums, leg, spin, part, k.load(storage.transported, from, placeOf(leg, spin, part)), scales[leg]);
      [2 * spin, 2 * spin + 1].forEach(storeSum);
    }
    [4, 5, 6, 7].forEach(storeSum);
  });
}

/** 32 registers hold the running sums of one spin and both its partners. The terms are added in the same order. */
function sumInRegisters(k: Builder, pass: Pass): void {
  const { storage } = pass;
  const spinors = range(LEGS).map(pass.spinorOf);
  const sums = range(3).map((): Value[] => []);
  const storeSum = (sum: number) =>
    sums.forEach((own, colour) => k.store(pass.target, colour * pass.columnBytes + offsetOf(pass, sum), own[sum]));
  for (const spin of [0, 1]) {
    spinors.forEach((spinor, leg) => {
      const scale = storage.scaleOf?.(spinor);
      const add = (colour: number, part: number, value: Value) => pass.add(sums[colour], leg, spin, part, value, scale);
      if (!TIME_LEGS.includes(leg)) return pass.transport(leg, spinor, [spin], (_, ...number) => add(...number));
      // A time leg has two branches, for a unit link and for any other, so its results must go through variables.
      const held = range(6).map(() => k.variable(k.constant(storage.transported, 0)));
      pass.transport(leg, spinor, [spin], (_, colour, part, value) => k.assign(held[2 * colour + part], value));
      held.forEach((value, n) => add(n >> 1, n % 2, value));
    });
    [2 * spin, 2 * spin + 1].forEach(storeSum);
  }
  [4, 5, 6, 7].forEach(storeSum);
}

export function hop(k: Builder, options: Hop): void {
  const { storage, padded, lanes, site, adjoint, into, spare, prefetched } = options;
  const vectors = Math.ceil(lanes / k.lanes(storage.real));
  const neighbours = k.element(k.argument('neighbours'), site, 4 * LEGS);
  const link = k.element(k.argument('links'), site, LEGS * storage.linkBytes);
  const notUnit = k.element(k.argument('notUnit'), site, 4 * TIME_LEGS.length);
  const spans = [
    ...FAR_LEGS.map((leg) => ({ base: nextNeighbour(k, storage, site, leg), bytes: storage.siteBytes })),
    ...[...prefetched, { field: k.argument('links'), bytes: LEGS * storage.linkBytes }].map(({ field, bytes }) => ({
      base: k.element(field, k.add(site, 1), bytes),
      bytes,
    })),
  ];
  const partnerOf = (leg: number, spin: number) => GAMMA_MU[leg % 4].column[spin];
  const powerOf = (leg: number, alpha: number) => GAMMA_MU[leg % 4].power[alpha] + (leg < 4 === adjoint ? 0 : 2);

  k.loop(0, vectors, (vector) => {
    const input = k.element(k.argument('in'), vector, k.vectorBytes);
    const prefetch = pacedPrefetch(k, spans, vector, vectors, (LEGS - TIME_LEGS.length) * TRANSPORTED);
    const pass: Pass = {
      storage,
      target: k.element(into, vector, k.vectorBytes),
      columnBytes: plainColumns(k, storage.real, padded).columnBytes,
      spinorOf: (leg) => k.element(input, k.load('int', neighbours, 4 * leg), storage.siteBytes),
      transport(leg, spinor, which, receive) {
        const spins = which.map((spin) => ({ spin, partner: partnerOf(leg, spin), power: powerOf(leg, spin) }));
        const isNotUnit = TIME_LEGS.includes(leg) ? k.load('int', notUnit, 4 * TIME_LEGS.indexOf(leg)) : undefined;
        const linkOffset = leg * storage.linkBytes;
        storage.transport({ spinor, link, linkOffset, isNotUnit, spins }, (spin, colour, part, value) => {
          receive(spin, colour, part, value);
          if (!isNotUnit) prefetch();
        });
      },
      add(sums, leg, spin, part, transported, scale) {
        const value = scale ? k.toFloat(transported) : transported;
        const partner = partnerOf(leg, spin);
        const turned = timesI(part, powerOf(leg, partner));
        const upper = 2 * spin + part;
        const lower = 2 * partner + turned.part;
        sums[upper] = accumulate(k, sums[upper], value, scale, false);
        sums[lower] = accumulate(k, sums[lower], value, scale, turned.isNegated);
      },
    };
    if (isWide(k)) sumInRegisters(k, pass);
    else sumThroughMemory(k, pass, spare);
  });
}

/** sum ± value × scale */
function accumulate(k: Builder, sum: Value | undefined, value: Value, scale: Value | undefined, isNegated: boolean) {
  if (!sum && !isNegated) return scale ? k.mul(value, scale) : value;
  const before = sum ?? k.constant(value.type, 0);
  if (scale) return (isNegated ? k.subExactProduct : k.addExactProduct)(before, value, scale);
  return (isNegated ? k.sub : k.add)(before, value);
}
