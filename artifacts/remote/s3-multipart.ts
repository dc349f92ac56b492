/**
 * Uploads a large file to S3 in parts. The upload's id and the parts that have arrived are noted in the local store, so
 * that the next push resumes. Each pusher has an upload of its own, so two cannot disturb one another.
 */
import { appendFileSync, readFileSync, rmSync, statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import type { S3 } from '@aws-sdk/client-s3';
import { unlessAbsent, unlessFailing } from '../damage.js';
import { digestText } from '../digest.js';
import type { StoreFolder } from '../folder.js';
import { RemoteFault, severalAtATime, type FileWatcher, type Watcher } from './transport.js';

export const PART_BYTES = 8 * 2 ** 20;
/** S3's limit. */
const MOST_PARTS = 10_000;
const PARTS_AT_ONCE = 4;

interface Target {
  client: S3;
  object: { Bucket: string; Key: string };
  /** Sends a request, with retries. */
  send<Answer>(request: (options: { abortSignal?: AbortSignal }) => Promise<Answer>, watcher: Watcher): Promise<Answer>;
  notes?: StoreFolder;
}

/** A file with a line for each part that has arrived: its number and its ETag. Line 0 has the upload's id. */
class UploadNote {
  readonly entries = new Map<number, string>();

  /** With no `path`, as for a store that cannot be written, the upload works but cannot be resumed. */
  constructor(private readonly path?: string) {
    const text = (path && unlessAbsent(() => readFileSync(path, 'utf8'))) ?? '';
    for (const [, number, value] of text.matchAll(/^(\d+) (.+)\n/gm)) this.entries.set(Number(number), value);
  }

  add(number: number, value: string): void {
    const { path } = this;
    this.entries.set(number, value);
    if (path) unlessFailing(() => appendFileSync(path, `${number} ${value}\n`));
  }

  clear(): void {
    this.entries.clear();
    if (this.path) rmSync(this.path, { force: true });
  }
}

async function sendMissingParts(
  { client, object, send }: Target,
  file: string,
  note: UploadNote,
  watcher: FileWatcher,
) {
  const { size } = statSync(file);
  const partBytes = Math.max(PART_BYTES, Math.ceil(size / MOST_PARTS));
  const numbers = Array.from({ length: Math.ceil(size / partBytes) }, (_, place) => place + 1);
  if (!note.entries.has(0)) {
    const { UploadId } = await send((options) => client.createMultipartUpload(object, options), watcher);
    note.add(0, UploadId as string);
  }
  const upload = { ...object, UploadId: note.entries.get(0) };
  const missing = numbers.filter((number) => !note.entries.has(number));
  const handle = await open(file);
  await severalAtATime(missing, PARTS_AT_ONCE, watcher.signal, async (PartNumber, signal) => {
    const start = (PartNumber - 1) * partBytes;
    const Body = Buffer.alloc(Math.min(partBytes, size - start));
    await handle.read(Body, 0, Body.length, start);
    const part = { ...upload, PartNumber, Body };
    const { ETag } = await send((options) => client.uploadPart(part, options), { ...watcher, signal });
    note.add(PartNumber, ETag as string);
    watcher.reached(Math.min(size, (note.entries.size - 1) * partBytes));
  }).finally(() => handle.close());
  const Parts = numbers.map((PartNumber) => ({ PartNumber, ETag: note.entries.get(PartNumber) }));
  await send((options) => client.completeMultipartUpload({ ...upload, MultipartUpload: { Parts } }, options), watcher);
}

/** Whether the server no longer has the upload, or all its parts. Many discard unfinished uploads after some days. */
const isForgotten = (error: unknown) =>
  error instanceof RemoteFault && ['NoSuchUpload', 'InvalidPart'].includes(String(error.cause));

export async function uploadInParts(target: Target, file: string, watcher: FileWatcher): Promise<void> {
  const { size, mtimeMs } = statSync(file);
  const transfer = digestText(JSON.stringify([target.object, size, mtimeMs]));
  const note = new UploadNote(unlessFailing(() => target.notes?.resumablePath(transfer)));
  try {
    await sendMissingParts(target, file, note, watcher);
  } catch (error) {
    if (!isForgotten(error)) throw error;
    note.clear();
    await sendMissingParts(target, file, note, watcher);
  }
  note.clear();
}
