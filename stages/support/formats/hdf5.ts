/** Other programs' HDF5 files, as bytes. The library works only on named files, so the bytes pass through one. */
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import * as h5 from 'h5wasm/node';
import { Failure } from '../../../schemas/errors.js';
import type { InputFile } from '../stage.js';
import { bytesAt } from './content.js';

(await h5.ready).activate_throwing_error_handler();

const SIGNATURE = '\x89HDF\r\n\x1a\n';
const STEP = 2 ** 18;

/** A block of the user's own may come first, as in MATLAB's files. */
export const isHdf5 = (content: InputFile) =>
  [0, 512, 1024, 2048, 4096].some((at) => bytesAt(content, at, 8).toString('latin1') === SIGNATURE);

function withScratch<Value>(use: (path: string) => Value): Value {
  const folder = mkdtempSync(join(tmpdir(), 'zedtwo-hdf5-'));
  try {
    return use(join(folder, 'scratch.h5'));
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function using<Value>(file: h5.File, use: (file: h5.File) => Value): Value {
  try {
    return use(file);
  } finally {
    file.close();
  }
}

function whyUnreadable(error: unknown): string {
  const message = error instanceof Error ? error.message : '';
  if (message.includes('truncated file')) return 'this HDF5 file is truncated; copy it again';
  if (/filter.*not registered|plugin/i.test(message)) {
    return 'this HDF5 file is compressed by a plug-in, such as lzf; rewrite it with h5repack -f GZIP=4';
  }
  const reason = /.*minor: (.*?)\n/s.exec(message)?.[1] ?? message.split('\n')[0];
  return `this HDF5 file cannot be read${reason && ` (${reason})`}; it may be damaged, so copy it again`;
}

export function readingHdf5<Value>(content: InputFile, use: (file: h5.File) => Value): Value {
  return withScratch((path) => {
    for (let at = 0, piece; (piece = bytesAt(content, at, STEP)).length > 0; at += STEP) appendFileSync(path, piece);
    try {
      return using(new h5.File(path, 'r'), use);
    } catch (error) {
      throw error instanceof Failure ? error : new Failure(whyUnreadable(error));
    }
  });
}

export const hdf5Bytes = (fill: (file: h5.File) => void): Uint8Array =>
  withScratch((path) => {
    using(new h5.File(path, 'w', { libver: ['earliest', 'v108'] }), fill);
    return readFileSync(path);
  });
