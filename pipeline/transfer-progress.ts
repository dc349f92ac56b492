/** Copies files to or from a remote store, several at a time, and shows how far that has come. */
import { REQUESTS_AT_ONCE, severalAtATime, type FileWatcher } from '../artifacts/remote/transport.js';
import { sumOf } from '../schemas/collections.js';
import { toStderr } from './terminal.js';
import { counted, formatDuration, formatSize } from './units.js';

const REDRAW_MS = 200;
/** In a log, a line is written this often. */
const LOG_MS = 5000;

/** Files above this size are limited by bandwidth and not by latency. Fewer go at once, which bounds the memory. */
const LARGE_BYTES = 2 ** 23;
const LARGE_AT_ONCE = 3;

export interface TransferOptions {
  signal?: AbortSignal;
  /** Receives the messages. By default they go to stderr, where a terminal shows one line that is redrawn. */
  say?: (message: string) => void;
}

export const describeFiles = (files: number, bytes: number) => `${counted(files, 'file')}, ${formatSize(bytes)}`;

/** `doing` begins the messages, as in "fetching from https://…". */
export async function transferFiles<File extends { bytes: number }>(
  doing: string,
  files: File[],
  transfer: (file: File, watcher: FileWatcher) => Promise<void>,
  options: TransferOptions,
): Promise<void> {
  if (files.length === 0) return;
  const redraws = !options.say && process.stderr.isTTY && process.env.TERM !== 'dumb';
  const redraw = (text: string) =>
    redraws && process.stderr.write(`\r${text.slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`);
  const said = new Set<string>();
  function say(message: string) {
    if (said.has(message)) return;
    said.add(message);
    redraw('');
    (options.say ?? toStderr)(message);
  }

  const totalBytes = sumOf(files, ({ bytes }) => bytes);
  const started = performance.now();
  let doneFiles = 0;
  let doneBytes = 0;
  function status() {
    const rate = doneBytes / ((performance.now() - started) / 1000);
    const left = rate > 0 ? `; about ${formatDuration((totalBytes - doneBytes) / rate)} left` : '';
    return `[${doneFiles}/${files.length}] ${formatSize(doneBytes)} of ${formatSize(totalBytes)}${left}`;
  }
  async function transferOne(file: File, signal: AbortSignal) {
    let ownBytes = 0;
    const reached = (bytes: number) => {
      doneBytes += bytes - ownBytes;
      ownBytes = bytes;
    };
    await transfer(file, { signal, say, reached });
    reached(file.bytes);
    doneFiles++;
  }

  say(`${doing}: ${describeFiles(files.length, totalBytes)}`);
  const timer = setInterval(() => (redraws ? redraw : say)(status()), redraws ? REDRAW_MS : LOG_MS);
  try {
    const small = files.filter(({ bytes }) => bytes <= LARGE_BYTES);
    const large = files.filter(({ bytes }) => bytes > LARGE_BYTES);
    await severalAtATime(small, REQUESTS_AT_ONCE, options.signal, transferOne);
    await severalAtATime(large, LARGE_AT_ONCE, options.signal, transferOne);
  } finally {
    clearInterval(timer);
    redraw('');
  }
}
