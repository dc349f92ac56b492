/** What becomes of output that cannot be written. Neither stream ever stops the work. */
import { fstatSync, writeFileSync } from 'node:fs';
import { isatty } from 'node:tty';

const CAUSES: Record<string, string> = {
  ENOSPC: 'there is no space left on its device',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'its file is as large as it may be (ulimit -f)',
};

const isStream = (descriptor: number, status = fstatSync(descriptor)) =>
  isatty(descriptor) || status.isFIFO() || status.isSocket();

/** Results that were lost make the exit status 1. Lost progress is no failure, and there is nowhere to tell of it. */
export function guardStreams(): void {
  let lost: NodeJS.ErrnoException | undefined;
  process.stderr.on('error', () => undefined);
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    // A reader that has seen enough, such as `head`, and a terminal that was closed are no errors.
    if (error.code !== 'EPIPE' && error.code !== 'EIO') lost ??= error;
  });
  // Node takes a write that fills a file's disk part of the way through for a success.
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
