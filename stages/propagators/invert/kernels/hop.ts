/** The hopping sum at one site: (H ψ)(x) = Σ_μ (1 − γ_μ) U_μ(x) ψ(x + μ) + (1 + γ_μ) U_μ†(x − μ) ψ(x − μ). */
import type { Builder, Value } from '../../../support/kernels/language.js';
import { GAMMA_MU } from '../../../support/lattice/gamma.js';
import { isWide } from '../cost.js';
import { pacedPrefetch } from './prefetch.js';
import { plainColumns, range, timesI, type Keep, type Storage } from './storage.js';

/** Legs 0 to 3 go forward along μ, and legs 4 to 7 backward. */
export const LEGS = 8;

/** Their links are mostly 1. `general` says for each site and each of these whether it is not. */
export const TIME_LEGS = [3, 7];

/** The legs whose spinors are not yet in cache, given the order of sites. */
const FAR_LEGS = [2, 3, 7];

/** Those whose spinors have left only its first level. */
export const NEAR_LEGS = [1, 6];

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
  prefetched: { field: Value; bytes: number }[];
}

/** The address of a spinor that the next site will hop from. */
export function nextNeighbour(k: Builder, { siteBytes }: Storage, site: Value, leg: number): Value {
  const place = k.load('int', k.element(k.argument('neighbours'), site, 4 * LEGS), 4 * (LEGS + leg));
  return k.element(k.argument('in'), place, siteBytes);
}

/** What both ways of summing need, for one vector of lanes. */
interface Pass {
  storage: Storage;
  /** The address of that vector in the neighbour's first column. */
  spinorOf(leg: number): Value;
  /** Gives `keep` the spins of a leg, and prefetches meanwhile. */
  transport(leg: number, spinor: Value, spins: number[], keep: Keep): void;
  /** Adds a transported number to the two of one colour's sums that it belongs to. Those are numbered 2 α + part. */
  add(sums: Value[], leg: number, spin: number, part: number, value: Value, scale?: Value): void;
  /** The address of that vector in the first column of the sum. */
  target: Value;
  columnBytes: number;
}

const offsetOf = ({ columnBytes }: Pass, sum: number) => (3 * (sum >> 1) + (sum % 2) / 2) * columnBytes;

/** For 16 registers: all legs are transported into `spare` first, and summed afterwards. */
function sumThroughMemory(k: Builder, pass: Pass, spare: Value): void {
  const { storage } = pass;
  const placeOf = (leg: number, spin: number, part: number) => 4 * k.width * (4 * leg + 2 * spin + part);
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
    const keep = (sum: number) => k.store(to, offsetOf(pass, sum), sums[sum]);
    for (const spin of [0, 1]) {
      for (const leg of range(LEGS))
        for (const part of [0, 1])
          pass.add(sums, leg, spin, part, k.load(storage.transported, from, placeOf(leg, spin, part)), scales[leg]);
      [2 * spin, 2 * spin + 1].forEach(keep);
    }
    [4, 5, 6, 7].forEach(keep);
  });
}

/** For 32 registers, which hold the running sums of one spin and both of its partners. The order of the terms is the same. */
function sumInRegisters(k: Builder, pass: Pass): void {
  const { storage } = pass;
  const spinors = range(LEGS).map(pass.spinorOf);
  const sums = range(3).map((): Value[] => []);
  const keep = (sum: number) =>
    sums.forEach((own, colour) => k.store(pass.target, colour * pass.columnBytes + offsetOf(pass, sum), own[sum]));
  for (const spin of [0, 1]) {
    spinors.forEach((spinor, leg) => {
      const scale = storage.scaleOf?.(spinor);
      const add = (colour: number, part: number, value: Value) => pass.add(sums[colour], leg, spin, part, value, scale);
      if (!TIME_LEGS.includes(leg)) return pass.transport(leg, spinor, [spin], (_, ...number) => add(...number));
      // These come out of one branch or another.
      const held = range(6).map(() => k.variable(k.constant(storage.transported, 0)));
      pass.transport(leg, spinor, [spin], (_, colour, part, value) => k.assign(held[2 * colour + part], value));
      held.forEach((value, n) => add(n >> 1, n % 2, value));
    });
    [2 * spin, 2 * spin + 1].forEach(keep);
  }
  [4, 5, 6, 7].forEach(keep);
}

export function hop(k: Builder, options: Hop): void {
  const { storage, padded, lanes, site, adjoint, into, spare, prefetched } = options;
  const vectors = Math.ceil(lanes / k.lanes(storage.real));
  const vectorBytes = 4 * k.width;
  const neighbours = k.element(k.argument('neighbours'), site, 4 * LEGS);
  const link = k.element(k.argument('links'), site, LEGS * storage.linkBytes);
  const general = k.element(k.argument('general'), site, 4 * TIME_LEGS.length);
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
    const input = k.element(k.argument('in'), vector, vectorBytes);
    const prefetch = pacedPrefetch(k, spans, vector, vectors, (LEGS - TIME_LEGS.length) * TRANSPORTED);
    const pass: Pass = {
      storage,
      target: k.element(into, vector, vectorBytes),
      columnBytes: plainColumns(k, storage.real, padded).columnBytes,
      spinorOf: (leg) => k.element(input, k.load('int', neighbours, 4 * leg), storage.siteBytes),
      transport(leg, spinor, which, keep) {
        const spins = which.map((spin) => ({ spin, partner: partnerOf(leg, spin), power: powerOf(leg, spin) }));
        const isGeneral = TIME_LEGS.includes(leg) ? k.load('int', general, 4 * TIME_LEGS.indexOf(leg)) : undefined;
        const linkOffset = leg * storage.linkBytes;
        storage.transport({ spinor, link, linkOffset, isGeneral, spins }, (spin, colour, part, value) => {
          keep(spin, colour, part, value);
          if (!isGeneral) prefetch();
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
