/**
 * An artifact's file is HDF5, followed by a seal that HDF5 readers ignore: one line with the format, the digest and
 * a checksum of every byte before it. So damage anywhere in the file is found before the HDF5 library reads it.
 */
import { fstatSync, readSync, statSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import type { Artifact } from '../schemas/artifact.js';
import { formatOf, refuseNewerFormat, SINGLE_FORMAT, type Digest } from '../schemas/record.js';
import { Damage } from './damage.js';
import { withDescriptor } from './descriptor.js';
import { checksumBytes } from './digest.js';

const SEAL = /^\nzedtwo (\d{4}) ([0-9a-f]{32}) ([0-9a-f]{16})\n$/;
const SEAL_BYTES = 63;

/** h5wasm takes a while to start, and many commands never need it. */
let started: Promise<typeof import('./hdf5.js')> | undefined;
export const loadHdf5 = () => (started ??= import('./hdf5.js'));

export async function writeArtifactFile(path: string, artifact: Artifact, digest: Digest): Promise<void> {
  (await loadHdf5()).writeHdf5(resolve(path), artifact);
  withDescriptor(path, 'a+', (descriptor) => {
    const head = `\nzedtwo ${String(formatOf(artifact)).padStart(4, '0')} ${digest} `;
    writeFileSync(descriptor, head);
    writeFileSync(descriptor, `${checksumBytes(descriptor, fstatSync(descriptor).size)}\n`);
  });
}

function readSeal(descriptor: number) {
  const { size } = fstatSync(descriptor);
  const tail = Buffer.alloc(SEAL_BYTES);
  readSync(descriptor, tail, 0, SEAL_BYTES, Math.max(0, size - SEAL_BYTES));
  const [, format, digest, checksum] = SEAL.exec(tail.toString('latin1')) ?? [];
  return { size, format, digest, checksum };
}

/** The checksum that the file's seal states, unchecked. Undefined if the file has no seal. */
export const sealedChecksum = (path: string): string | undefined => withDescriptor(path, 'r', readSeal).checksum;

/** Checks every byte of the file against its seal, and gives the digest that the seal names. */
export function checkSeal(path: string, expected?: Digest): Digest {
  return withDescriptor(path, 'r', (descriptor) => {
    const { size, format, digest, checksum } = readSeal(descriptor);
    if (!checksum) throw new Damage(path, 'it is cut short, or its end was changed');
    if (checksumBytes(descriptor, size - checksum.length - 1) !== checksum) {
      throw new Damage(path, 'its bytes do not match their checksum');
    }
    refuseNewerFormat(Number(format), path, SINGLE_FORMAT);
    if (expected && digest !== expected) throw new Damage(path, `it holds another artifact, ${digest}`);
    return digest as Digest;
  });
}

/** Reads a file with or without a seal, and checks nothing. */
export async function readUnchecked(path: string): Promise<Artifact> {
  return (await loadHdf5()).readHdf5(resolve(path), statSync(path).size);
}

/** Checks the file's seal, and then calls `read` on it. */
function readSealed<Value>(path: string, expected: Digest | undefined, read: (path: string, bytes: number) => Value) {
  checkSeal(path, expected);
  try {
    return read(resolve(path), statSync(path).size);
  } catch (error) {
    // A file that was deleted since the check is absent, and not damaged.
    statSync(path);
    throw error instanceof RangeError ? error : new Damage(path, (error as Error).message);
  }
}

export async function readArtifactFile(path: string, expected?: Digest, onlyDatasets?: string[]): Promise<Artifact> {
  const { readHdf5 } = await loadHdf5();
  return readSealed(path, expected, (file, bytes) => readHdf5(file, bytes, onlyDatasets));
}

/** A stricter check than that of the seal: this also computes the digest from the content. */
export async function checkContent(path: string, expected: Digest): Promise<void> {
  const digest = readSealed(path, expected, (await loadHdf5()).digestHdf5);
  if (digest !== expected) throw new Damage(path, 'its content does not give its digest');
}
