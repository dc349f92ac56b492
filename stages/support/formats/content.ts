/** The content of a user's file: its bytes, inflated on the way where it is gzipped. */
import type { Inflate } from 'pako';
import { Failure } from '../../../schemas/errors.js';
import { onDemand } from '../on-demand.js';
import type { InputFile } from '../stage.js';

const pako = onDemand<typeof import('pako')>('pako');

export interface Content extends InputFile {
  /** If so, `size` costs one pass over the file, and a read far behind the last one starts the stream again. */
  gzipped: boolean;
}

/** Deflate expands at most 1032 times, so one step never holds more than about 34 MB. */
const STEP = 2 ** 15;

const isGzip = (bytes: Uint8Array) => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Up to `length` bytes: fewer only at the end of the file. */
export function bytesAt(file: InputFile, position: number, length: number): Buffer {
  const bytes = Buffer.alloc(length);
  return bytes.subarray(0, file.read(bytes, position));
}

/** The inflated pieces of every gzip member in turn. Each member's own CRC-32 is verified at its end. */
function* inflated(file: InputFile): Generator<Uint8Array, void> {
  const pieces: Uint8Array[] = [];
  let member: Inflate | undefined;
  for (let position = 0; position < file.size; position += STEP) {
    const input = bytesAt(file, position, STEP);
    if (member?.ended && input[0] === 0) return;
    if (!member || member.ended) {
      member = new (pako().Inflate)();
      member.onData = (piece) => pieces.push(piece);
    }
    if (!member.push(input)) throw new Failure(`the gzip stream is damaged (${member.msg}); copy the file again`);
    yield* pieces.splice(0);
  }
  if (!member?.ended) throw new Failure('the gzip stream is cut off before its end; copy the file again');
}

class Gunzipped implements Content {
  readonly gzipped = true;
  private stream: Generator<Uint8Array, void>;
  private piece: Uint8Array = new Uint8Array(0);
  private pieceStart = 0;
  private furthest = 0;
  private total?: number;

  constructor(
    private readonly file: InputFile,
    private readonly onInflated?: (bytes: number) => void,
  ) {
    this.stream = inflated(file);
  }

  get size(): number {
    while (this.total === undefined) this.advance();
    return this.total;
  }

  read(into: Uint8Array, position: number): number {
    if (position < this.pieceStart) {
      this.stream = inflated(this.file);
      this.piece = new Uint8Array(0);
      this.pieceStart = 0;
    }
    let done = 0;
    while (done < into.length) {
      const from = position + done - this.pieceStart;
      if (from < this.piece.length) {
        const part = this.piece.subarray(from, from + into.length - done);
        into.set(part, done);
        done += part.length;
      } else if (!this.advance()) break;
    }
    return done;
  }

  private advance(): boolean {
    const next = this.stream.next();
    const end = this.pieceStart + this.piece.length;
    if (next.done) this.total = end;
    else [this.piece, this.pieceStart] = [next.value, end];
    const newBytes = this.pieceStart + this.piece.length - this.furthest;
    if (newBytes > 0) {
      this.furthest += newBytes;
      this.onInflated?.(newBytes);
    }
    return !next.done;
  }
}

/** `onInflated` is told of each byte once, even if the stream starts again. It may throw. */
export function contentOf(file: InputFile, onInflated?: (bytes: number) => void): Content {
  if (isGzip(bytesAt(file, 0, 2))) return new Gunzipped(file, onInflated);
  return { gzipped: false, size: file.size, read: (into, position) => file.read(into, position) };
}

const IMPOSTORS: [RegExp, string][] = [
  [/^$/, 'the file is empty; copy it again'],
  [/^version https:\/\/git-lfs/, 'this is a Git LFS pointer, not the data it stands for; fetch that with git lfs pull'],
  [/^(\/annex\/objects\/|(\.\.\/)*\.git\/annex\/)/, 'this is a git-annex pointer; fetch the data with git annex get'],
  [/^\s*<(!doctype html|html)/i, 'this is a web page, perhaps from a download that failed; download the file again'],
  [/^BZh\d1AY/, 'this is compressed with bzip2, and only gzip is read directly; unpack it with bunzip2'],
  [/^\xfd7zXZ/, 'this is compressed with xz, and only gzip is read directly; unpack it with unxz'],
  [/^\(\xb5\/\xfd/, 'this is compressed with zstd, and only gzip is read directly; unpack it with unzstd'],
  [/^PK\p{Cc}\p{Cc}/u, 'this is a zip archive or a spreadsheet; unpack it, or save the sheet as CSV'],
  [/^.{257}ustar/s, 'this is a tar archive; unpack it'],
];

/** Names what people often have in place of the file that they wanted. */
export function rejectImpostor(content: InputFile): void {
  const start = bytesAt(content, 0, 512).toString('latin1');
  for (const [sign, message] of IMPOSTORS) if (sign.test(start)) throw new Failure(message);
}

export const grouped = (count: number): string => count.toLocaleString('en-US');

export const cutOff = (size: number, needed: number) =>
  new Failure(`the file is truncated: it ends after ${grouped(size)} of ${grouped(needed)} bytes; copy it again`);
