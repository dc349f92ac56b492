/** Digests are xxHash64 under two seeds. They guard against accidents, not against forgery. */
import { readSync } from 'node:fs';
import xxhash from 'xxhash-wasm';
import type { Artifact, Attribute, Dataset } from '../schemas/artifact.js';
import type { Digest } from '../schemas/record.js';

const { create64, h64ToString } = await xxhash();
const SEEDS = [0n, 0x9e3779b97f4a7c15n];

/** Small enough to stay in the processor's cache between the copy and the two hashes. */
const PIECE = 1 << 17;

function hashPieces(pieces: Iterable<Uint8Array | string>, seeds: bigint[]): string {
  const hashes = seeds.map((seed) => create64(seed));
  for (const piece of pieces) for (const hash of hashes) hash.update(piece);
  return hashes.map((hash) => hash.digest().toString(16).padStart(16, '0')).join('');
}

export const digestText = (text: string) => h64ToString(text, SEEDS[0]) + h64ToString(text, SEEDS[1]);

/** A 64-bit checksum, which is enough to notice damage. */
export const checksumText = (text: string) => h64ToString(text);

const buffer = new Uint8Array(PIECE);

function* filePieces(descriptor: number, length: number) {
  for (let at = 0; at < length;) {
    const count = readSync(descriptor, buffer, 0, Math.min(PIECE, length - at), at);
    if (count === 0) return;
    yield buffer.subarray(0, count);
    at += count;
  }
}

export const digestBytes = (descriptor: number) => hashPieces(filePieces(descriptor, Infinity), SEEDS) as Digest;

export const checksumBytes = (descriptor: number, length: number) => hashPieces(filePieces(descriptor, length), [0n]);

export const sortedEntries = <Value>(record: Record<string, Value>) =>
  Object.entries(record).sort(([a], [b]) => (a < b ? -1 : 1));

/** Numbers are written as text inside an object, since JSON would write both NaN and infinity as null. */
function serialise(value: Attribute): unknown {
  if (typeof value === 'number') return { number: String(value) };
  return typeof value === 'string' ? value : value.map(serialise);
}

function* dataPieces({ data }: Dataset) {
  for (let at = 0; at < data.byteLength; at += PIECE) {
    yield new Uint8Array(data.buffer, data.byteOffset + at, Math.min(PIECE, data.byteLength - at));
  }
}

/** The digest of the logical content: a description in JSON, then each dataset's little-endian values. */
export function digestArtifact({ kind, attributes, datasets }: Artifact): Digest {
  const sorted = sortedEntries(datasets);
  function* pieces() {
    yield JSON.stringify([
      kind,
      sortedEntries(attributes).map(([name, value]) => [name, serialise(value)]),
      sorted.map(([name, { type, shape, axes }]) => [name, type, shape, axes]),
    ]);
    for (const [, dataset] of sorted) yield* dataPieces(dataset);
  }
  return hashPieces(pieces(), SEEDS) as Digest;
}
