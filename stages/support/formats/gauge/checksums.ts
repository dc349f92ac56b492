/** The checksums of the gauge formats, each taken over the bytes as they lie in the file. */
import { crc32 } from 'node:zlib';

export interface Checksum {
  name: string;
  /** Adds the next bytes of the file, which must be whole sites. */
  add(bytes: Uint8Array): void;
  /** The checksum of the bytes so far, as 32-bit words. */
  value(): number[];
  /** The checksum under the convention of another program that writes this format. */
  variant?(): number[];
}

export const viewOf = (bytes: Uint8Array) => new DataView(bytes.buffer, bytes.byteOffset, bytes.length);

export const hex = (words: number[]) => words.map((word) => word.toString(16).padStart(8, '0')).join(' ');

/** A word in hex, with or without 0x and leading zeros. */
export const parseHex = (text: string) => (/^(0x)?0*[\da-f]{1,8}$/i.test(text) ? parseInt(text, 16) : undefined);

/** The sum of all 32-bit words modulo 2³². In its QCDSP mode, CPS adds them with their bytes reversed. */
export function nerscChecksum(littleEndian: boolean): Checksum {
  const sums = new Uint32Array(2);
  return {
    name: 'NERSC',
    add(bytes) {
      const view = viewOf(bytes);
      let big = 0;
      let little = 0;
      for (let at = 0, end = bytes.length; at < end; at += 4) {
        big = (big + view.getInt32(at, false)) | 0;
        little = (little + view.getInt32(at, true)) | 0;
      }
      sums[0] += big;
      sums[1] += little;
    },
    value: () => [sums[littleEndian ? 1 : 0]],
    variant: () => [sums[littleEndian ? 0 : 1]],
  };
}

const rotateLeft = (word: number, bits: number) => (word << bits) | (word >>> (32 - bits));

/** The exclusive or of words w_n rotated by n mod 29 bits, and the same with n mod 31. */
class RotatedSums {
  private sum29 = 0;
  private sum31 = 0;
  private bits29 = 0;
  private bits31 = 0;

  add(word: number): void {
    this.sum29 ^= rotateLeft(word, this.bits29);
    this.sum31 ^= rotateLeft(word, this.bits31);
    if (++this.bits29 === 29) this.bits29 = 0;
    if (++this.bits31 === 31) this.bits31 = 0;
  }

  readonly value = () => [this.sum29 >>> 0, this.sum31 >>> 0];
}

/** One word for each site: the CRC-32 of its bytes. */
export function scidacChecksum(siteBytes: number): Checksum {
  const sums = new RotatedSums();
  return {
    name: 'SciDAC',
    add(bytes) {
      for (let at = 0; at < bytes.length; at += siteBytes) sums.add(crc32(bytes.subarray(at, at + siteBytes)) | 0);
    },
    value: sums.value,
  };
}

/** The words are those of the data themselves. */
export function milcChecksum(littleEndian: boolean): Checksum {
  const sums = new RotatedSums();
  return {
    name: 'MILC',
    add(bytes) {
      const view = viewOf(bytes);
      for (let at = 0, end = bytes.length; at < end; at += 4) sums.add(view.getInt32(at, littleEndian));
    },
    value: sums.value,
  };
}
