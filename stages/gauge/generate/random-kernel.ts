/**
 * Random SU(2) matrices in the kernel language, in single precision. Logarithms and sines are written out as series,
 * because those of a maths library differ between machines.
 */
import type { Builder, Value } from '../../support/kernels/language.js';
import { ROTATIONS } from '../../support/lattice/random.js';
import type { Quaternion } from '../../support/lattice/vector-su3.js';

/** Each try succeeds at least four times in ten. */
const MOST_TRIES = 32;

/** The α below which a flat proposal is accepted more often than Kennedy and Pendleton's. */
const FLAT_BELOW = 0.73;

/** `threefry` of lattice/random.ts in each lane, with the key at an address. */
export function vectorThreefry(k: Builder, key: Value, low: Value, high: Value): Value[] {
  const keys = [k.broadcast('i32', key), k.broadcast('i32', key, 4)];
  keys.push(k.xor(k.xor(keys[0], keys[1]), 0x1bd11bda));
  let a = k.add(low, keys[0]);
  let b = k.add(high, keys[1]);
  for (let round = 0; round < 20; round++) {
    a = k.add(a, b);
    b = k.xor(k.rotateLeft(b, ROTATIONS[round % 8]), a);
    if (round % 4 < 3) continue;
    const injection = (round + 1) / 4;
    a = k.add(a, keys[injection % 3]);
    b = k.add(b, k.add(keys[(injection + 1) % 3], injection));
  }
  return [a, b];
}

/** Draws from one stream of random numbers in each lane. A lane's draws do not depend on the other lanes. */
export class VectorRandom {
  private readonly one: Value;

  /** `key` is the address of the key, and `spare` is the address of scratch memory for one vector. */
  constructor(
    private readonly k: Builder,
    private readonly key: Value,
    private readonly stream: Value,
    private readonly spare: Value,
  ) {
    this.one = k.constant('f32', 1);
  }

  /** Draws x from SU(2) with the density exp(α x₀) in the Haar measure. `found` masks the lanes that succeeded. */
  boltzmann(alpha: Value, draw: Value): { x: Quaternion; found: Value } {
    const { k, one } = this;
    const counter = k.shiftLeft(draw, 8);
    const [u, v] = this.uniforms(counter);
    const { delta, found } = this.distanceFromOne(alpha, k.add(counter, 1));
    const radius = k.sqrt(k.mul(delta, k.sub(k.constant('f32', 2), delta)));
    const ring = k.mul(k.mul(radius, 2), k.sqrt(k.mul(u, k.sub(one, u))));
    const sine = this.halfTurn(v, 1);
    const cosine = this.halfTurn(v, 0);
    const x = [
      k.sub(one, delta),
      k.mul(radius, k.sub(k.mul(u, 2), 1)),
      k.mul(ring, k.sub(k.mul(cosine, cosine), k.mul(sine, sine))),
      k.mul(ring, k.mul(k.mul(sine, cosine), 2)),
    ];
    return { x, found };
  }

  select(mask: Value, chosen: Value, otherwise: Value): Value {
    const { k } = this;
    const a = k.reinterpret('i32', chosen);
    const b = k.reinterpret('i32', otherwise);
    return k.reinterpret(chosen.type, k.xor(b, k.and(mask, k.xor(a, b))));
  }

  /** δ = 1 − x₀, with the density √(δ (2 − δ)) exp(−α δ), by rejection (Kennedy and Pendleton, Phys. Lett. B156, 393). */
  private distanceFromOne(alpha: Value, firstCounter: Value): { delta: Value; found: Value } {
    const { k, one } = this;
    const flat = this.less(alpha, k.constant('f32', FLAT_BELOW));
    const inverse = k.div(one, this.select(flat, one, alpha));
    const delta = k.variable(k.constant('f32', 0));
    const found = k.variable(k.constant('i32', 0));
    const counter = k.variable(firstCounter);
    const tries = k.variable(k.constant('int', MOST_TRIES));
    k.loop(0, tries, () => {
      const [r0, r1, r2, r3] = [...this.uniforms(counter), ...this.uniforms(k.add(counter, 1))];
      const exponential = this.minusLog(r0);
      const cosine = this.halfTurn(r2, 0);
      const peaked = k.mul(k.add(exponential, k.mul(this.minusLog(r1), k.mul(cosine, cosine))), inverse);
      const proposal = this.select(flat, k.mul(r1, 2), peaked);
      const rest = k.sub(k.constant('f32', 2), proposal);
      const underRoot = this.less(k.mul(r3, r3), k.mul(rest, this.select(flat, proposal, k.constant('f32', 0.5))));
      const underExponential = k.or(k.xor(flat, -1), this.less(k.mul(alpha, proposal), exponential));
      const accepted = k.and(k.and(underRoot, underExponential), k.xor(found, -1));
      k.assign(delta, this.select(accepted, proposal, delta));
      k.assign(found, k.or(found, accepted));
      k.assign(counter, k.add(counter, 2));
      k.assign(tries, k.mul(k.add(this.inEveryLane(found), 1), MOST_TRIES));
    });
    return { delta, found };
  }

  /** Two numbers in the open interval (0, 1), in steps of 2⁻²³. */
  private uniforms(counter: Value): Value[] {
    const { k } = this;
    const words = vectorThreefry(k, this.key, counter, this.stream);
    return words.map((word) => k.mul(k.add(k.toFloat(k.and(word, 2 ** 23 - 1)), 0.5), 2 ** -23));
  }

  /** The mask of a < b: −1 where true, and 0 elsewhere. */
  private less(a: Value, b: Value): Value {
    return this.k.shiftRight(this.k.reinterpret('i32', this.k.sub(a, b)), 31);
  }

  /** An `int` that is −1 if the mask is true in every lane, and otherwise 0. */
  private inEveryLane(mask: Value): Value {
    const { k } = this;
    for (let distance = 1; distance < k.width; distance *= 2) {
      const partners = Array.from({ length: k.width }, (_, lane) => lane ^ distance);
      mask = k.and(mask, k.shuffle(mask, mask, partners));
    }
    k.storeFirstLane(this.spare, 0, mask);
    return k.load('int', this.spare);
  }

  private polynomial(x: Value, coefficients: number[]): Value {
    const { k } = this;
    const highest = k.constant('f32', Math.fround(coefficients[coefficients.length - 1]));
    return coefficients.slice(0, -1).reduceRight((sum, c) => k.add(k.mul(sum, x), Math.fround(c)), highest);
  }

  /** With u = 2ᵉ m and √½ ≤ m < √2, log u = e log 2 + 2 atanh((m − 1)/(m + 1)). */
  private minusLog(u: Value): Value {
    const { k } = this;
    const bits = k.reinterpret('i32', u);
    const exponent = k.shiftRight(k.sub(bits, 0x3f3504f3), 23);
    const m = k.reinterpret('f32', k.sub(bits, k.shiftLeft(exponent, 23)));
    const z = k.div(k.sub(m, 1), k.add(m, 1));
    const series = this.polynomial(k.mul(z, z), [-2, -2 / 3, -2 / 5, -2 / 7, -2 / 9]);
    return k.sub(k.mul(z, series), k.mul(k.toFloat(exponent), Math.fround(Math.LN2)));
  }

  /** The cosine (parity 0) or sine (parity 1) of π (u − ½). */
  private halfTurn(u: Value, parity: 0 | 1): Value {
    const { k } = this;
    const x = k.mul(k.sub(u, 0.5), Math.fround(Math.PI));
    const taylor = [1];
    for (let n = 2 + parity; n < 14; n += 2) taylor.push(-taylor[taylor.length - 1] / (n * (n - 1)));
    const even = this.polynomial(k.mul(x, x), taylor);
    return parity ? k.mul(even, x) : even;
  }
}
