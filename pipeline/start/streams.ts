/** Handles output that cannot be written. An error on stdout or stderr never stops a computation. */
import { fstatSync, writeFileSync } from 'node:fs';
import { isatty } from 'node:tty';

const CAUSES: Record<string, string> = {
  ENOSPC: 'there is no space left on its device',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'its file is as large as it may be (ulimit -f)',
};

const isStream = (descriptor: number, status = fstatSync(descriptor)) =>
  isatty(descriptor) || status.isFIFO() || status.isSocket();

/** An error on stdout loses results, so the exit status becomes 1. One on stderr loses only progress, and is ignored. */
export function guardStreams(): void {
  let lost: NodeJS.ErrnoException | undefined;
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // It is not an error if the reader stops early, as `head` does, or if the terminal was closed.
    if (error.code !== 'EPIPE' && error.code !== 'EIO') lost ??= error;
  });
  // If the disk fills in the middle of a write to a file, Node's stream reports success. `writeFileSync` throws.
  if (!isStream(1)) {
    process.stdout._write = (bytes: Uint8Array, _, done) => {
      try {
        if (!lost) writeFileSync(1, bytes);
      } catch (error) {
        lost = error as NodeJS.ErrnoException;
      }
      done();
    };
  }
  process.once('exit', () => {
    if (!lost) return;
    const cause = CAUSES[lost.code ?? ''] ?? lost.message;
    console.error(`stdout: the output is cut short, as ${cause}; send it elsewhere. No work in the store is lost`);
    process.exitCode ||= 1;
  });
}
