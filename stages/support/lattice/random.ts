/**
 * Counter-based random numbers: Threefry-2x32 with 20 rounds (Salmon, Moraes, Dror and Shaw, SC11).
 * A draw depends on its key and counter alone, never on what was drawn before or on which thread draws it.
 */

export type Key = readonly [number, number];

export const ROTATIONS = [13, 15, 26, 6, 17, 29, 16, 24];

/** Writes the two random 32-bit words of the counter (`high`, `low`) to `out`. */
export function threefry(key: Key, low: number, high: number, out: Uint32Array): void {
  let k0 = key[0] | 0;
  let k1 = key[1] | 0;
  let k2 = 0x1bd11bda ^ k0 ^ k1;
  let a = (low + k0) | 0;
  let b = (high + k1) | 0;
  for (let injection = 1; injection <= 5; injection++) {
    for (let round = injection & 1 ? 0 : 4, end = round + 4; round < end; round++) {
      a = (a + b) | 0;
      b = ((b << ROTATIONS[round]) | (b >>> (32 - ROTATIONS[round]))) ^ a;
    }
    const first = k0;
    k0 = k1;
    k1 = k2;
    k2 = first;
    a = (a + k0) | 0;
    b = (b + k1 + injection) | 0;
  }
  out[0] = a;
  out[1] = b;
}

/** The key of a list of labels and safe integers, such as ('Z2PSWall', seed, trajectory, τ, hit). */
export function deriveKey(...parts: (string | number)[]): Key {
  const words = new Uint32Array(2);
  const absorb = (low: number, high: number) => threefry([words[0], words[1]], low, high, words);
  for (const part of parts) {
    if (typeof part === 'number') absorb(part >>> 0, Math.floor(part / 2 ** 32) >>> 0);
    else for (let k = 0; k < part.length; k++) absorb(part.charCodeAt(k), 0x80000000 + part.length);
  }
  return [words[0], words[1]];
}

/** Numbered streams of uniform numbers under one key. */
export class RandomStream {
  private readonly words = new Uint32Array(2);
  private stream = 0;
  private drawn = 0;

  constructor(private readonly key: Key) {}

  /** Goes to the start of a stream. Callers use one stream for each site or link, for example. */
  seek(stream: number): void {
    this.stream = stream;
    this.drawn = 0;
  }

  word(): number {
    if ((this.drawn & 1) === 0) threefry(this.key, this.drawn >>> 1, this.stream, this.words);
    return this.words[this.drawn++ & 1];
  }

  /** Uniform on the open interval (0, 1), in steps of 2⁻³². */
  uniform(): number {
    return (this.word() + 0.5) / 2 ** 32;
  }
}
