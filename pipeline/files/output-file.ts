/** Writes a file for the user: whole, or not at all. */
import { closeSync, fsyncSync, mkdirSync, openSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { randomUUID } from 'node:crypto';
import { dirname, join } from 'node:path';
import { Failure } from '../../schemas/errors.js';

export type Chunk = Uint8Array | string;

function openDraft(path: string) {
  const temporary = join(dirname(path), `.zedtwo-${randomUUID()}.tmp`);
  mkdirSync(dirname(path), { recursive: true });
  const descriptor = openSync(temporary, 'wx');
  return {
    add: (piece: Chunk) => writeFileSync(descriptor, piece),
    keep() {
      fsyncSync(descriptor);
      renameSync(temporary, path);
    },
    close() {
      closeSync(descriptor);
      rmSync(temporary, { force: true });
    },
  };
}

function explain(path: string, error: unknown) {
  if (!(error instanceof Error && 'syscall' in error)) return error;
  return new Failure(`${path}: this file cannot be written (${error.message.split(',')[0]})`);
}

export function writeOutputFile(path: string, pieces: Iterable<Chunk>): void {
  let draft;
  try {
    draft = openDraft(path);
    for (const piece of pieces) draft.add(piece);
    draft.keep();
  } catch (error) {
    throw explain(path, error);
  } finally {
    draft?.close();
  }
}

/** The same, for pieces that may come from a stream. */
export async function streamOutputFile(path: string, pieces: Iterable<Chunk> | AsyncIterable<Chunk>): Promise<void> {
  let draft;
  try {
    draft = openDraft(path);
    for await (const piece of pieces) draft.add(piece);
    draft.keep();
  } catch (error) {
    throw explain(path, error);
  } finally {
    draft?.close();
  }
}
