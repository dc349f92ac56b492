/** Digests are xxHash64 under two seeds. They guard against accidents, not against forgery. */
import { readSync } from 'node:fs';
import xxhash from 'xxhash-wasm';
import type { Artifact, Attribute, Dataset } from '../schemas/artifact.js';
import type { Digest } from '../schemas/record.js';

const { create64, h64Raw, h64ToString } = await xxhash();
const SEEDS = [0n, 0x9e3779b97f4a7c15n];

/** Small enough to stay in the processor's cache between the copy and the two hashes. */
const PIECE = 1 << 17;

function createHash(seeds: bigint[]) {
  const hashes = seeds.map((seed) => create64(seed));
  return {
    add: (piece: Uint8Array | string) => hashes.forEach((hash) => hash.update(piece)),
    finish: () => hashes.map((hash) => hash.digest().toString(16).padStart(16, '0')).join(''),
  };
}

function hashPieces(pieces: Iterable<Uint8Array | string>, seeds: bigint[]): string {
  const hash = createHash(seeds);
  for (const piece of pieces) hash.add(piece);
  return hash.finish();
}

export const digestText = (text: string) => h64ToString(text, SEEDS[0]) + h64ToString(text, SEEDS[1]);

/** A 64-bit checksum, which is enough to notice damage. */
export const checksumText = (text: string) => h64ToString(text);

export const checksumNumbers = ({ buffer, byteOffset, byteLength }: Float64Array) =>
  h64Raw(new Uint8Array(buffer, byteOffset, byteLength))
    .toString(16)
    .padStart(16, '0');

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

/** An artifact whose datasets need not be in memory. */
export type ArtifactHead<Data extends DatasetHead = DatasetHead> = Omit<Artifact, 'datasets'> & {
  datasets: Record<string, Data>;
};
export type DatasetHead = Pick<Dataset, 'type' | 'shape' | 'axes'>;

/**
 * The digest of the logical content: a description in JSON, then each dataset's little-endian values. `readValues` passes
 * a dataset's bytes to `add`, in as many parts as it likes.
 */
export function digestContent<Data extends DatasetHead>(
  { kind, attributes, datasets }: ArtifactHead<Data>,
  readValues: (dataset: Data, add: (bytes: Uint8Array) => void) => void,
): Digest {
  const sorted = sortedEntries(datasets);
  const hash = createHash(SEEDS);
  hash.add(
    JSON.stringify([
      kind,
      sortedEntries(attributes).map(([name, value]) => [name, serialise(value)]),
      sorted.map(([name, { type, shape, axes }]) => [name, type, shape, axes]),
    ]),
  );
  const add = (bytes: Uint8Array) => {
    for (let at = 0; at < bytes.length; at += PIECE) hash.add(bytes.subarray(at, at + PIECE));
  };
  for (const [, dataset] of sorted) readValues(dataset, add);
  return hash.finish() as Digest;
}

export const digestArtifact = (artifact: Artifact): Digest =>
  digestContent(artifact, ({ data }, add) => {
    for (let at = 0; at < data.byteLength; at += PIECE)
      add(new Uint8Array(data.buffer, data.byteOffset + at, Math.min(PIECE, data.byteLength - at)));
  });
