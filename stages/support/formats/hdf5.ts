/** Other programs' HDF5 files, as bytes. The library works only on named files, so the bytes pass through one. */
import { appendFileSync, mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, join } from 'node:path';
import * as h5 from 'h5wasm/node';
import { Failure } from '../../../schemas/errors.js';
import { quoted } from '../../../schemas/text.js';
import type { InputFile } from '../stage.js';
import { bytesAt, type Content } from './content.js';

const library = await h5.ready;
library.activate_throwing_error_handler();

const SIGNATURE = '\x89HDF\r\n\x1a\n';
const STEP = 2 ** 18;
/** A gzipped file is inflated into the temporary folder, which is often small. */
const MOST_INFLATED_BYTES = 400e6;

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

/** Another file is no part of the recipe, so a change to it would go unseen. */
export const inAnotherFile = (what: string, path: string) =>
  new Failure(
    `${what}, whose data lie in another file, ${quoted(path, 80)}; import that file, or copy the data into this one`,
  );

/** Emscripten's numbers. */
const FOR_WRITING = 0o3;
const FOLDER = 0o200000;
const NO_SUCH_FILE = 44;

interface FileSystem {
  open: (path: string, flags: number, mode?: number) => unknown;
  ErrnoError: new (code: number) => Error;
}

/**
 * Hides every file but `own` from the library, which would follow links and external storage to any path. h5wasm cannot
 * tell whether a dataset has external storage, so that shows only here. The files that it asked for go into `hidden`.
 */
function withOtherFilesHidden<Value>(own: string, hidden: string[], use: () => Value): Value {
  const files = library.FS as unknown as FileSystem;
  const { open } = files;
  files.open = (path, flags, mode) => {
    // The library writes its error messages to a temporary file.
    if (path === own || flags & FOR_WRITING) return open.call(files, path, flags, mode);
    if (!(flags & FOLDER)) hidden.push(path);
    throw new files.ErrnoError(NO_SUCH_FILE);
  };
  try {
    return use();
  } finally {
    files.open = open;
  }
}

function copyTo(path: string, content: Content): void {
  for (let at = 0, piece; (piece = bytesAt(content, at, STEP)).length > 0; at += STEP) {
    if (content.gzipped && at >= MOST_INFLATED_BYTES) {
      throw new Failure(
        `this is past the limit of ${MOST_INFLATED_BYTES / 1e6} MB for gzipped HDF5; unpack it with gunzip`,
      );
    }
    appendFileSync(path, piece);
  }
}

export function readingHdf5<Value>(content: Content, use: (file: h5.File) => Value): Value {
  return withScratch((path) => {
    copyTo(path, content);
    const hidden: string[] = [];
    try {
      return withOtherFilesHidden(path, hidden, () => using(new h5.File(path, 'r'), use));
    } catch (error) {
      if (error instanceof Failure) throw error;
      const other = hidden.at(-1);
      if (other && /external/.test(String(error)))
        throw inAnotherFile('a dataset has external storage', basename(other));
      throw new Failure(whyUnreadable(error));
    }
  });
}

export const hdf5Bytes = (fill: (file: h5.File) => void): Uint8Array =>
  withScratch((path) => {
    using(new h5.File(path, 'w', { libver: ['earliest', 'v108'] }), fill);
    return readFileSync(path);
  });
