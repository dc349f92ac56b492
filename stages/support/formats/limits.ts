/**
 * The limits on users' files of numbers. Each is checked before the work that it bounds, so that a file past a limit is
 * refused quickly. docs/formats.md lists them.
 */
import { Failure } from '../../../schemas/errors.js';
import type { InputFile } from '../stage.js';
import { bytesAt, contentOf, grouped, type Content } from './content.js';

const FEWER = 'choose fewer correlators with tag';
const SPLIT = 'split it, or use HDF5';

const LIMITS = {
  // For all the files of an import together.
  values: { most: 2 ** 27, advice: FEWER },
  samples: { most: 2_000_000, advice: FEWER },
  correlators: { most: 100_000, advice: FEWER },
  // For one file that is parsed whole.
  lines: { most: 4_000_000, advice: SPLIT },
  cells: { most: 20_000_000, advice: SPLIT },
  words: { most: 20_000_000, advice: SPLIT },
  columns: { most: 100_000, advice: SPLIT },
  'XML elements': { most: 4_000_000, advice: SPLIT },
  'JSON values': { most: 20_000_000, advice: SPLIT },
  'JSON lists and objects': { most: 4_000_000, advice: SPLIT },
  records: { most: 2_000_000, advice: SPLIT },
};

type Counted = keyof typeof LIMITS;

export function requireWithinLimit(what: Counted, count: number): void {
  const { most, advice } = LIMITS[what];
  if (count > most) throw new Failure(`this is past the limit of ${grouped(most)} ${what}; ${advice}`);
}

/** Counts the matches of `sign` in the text, without keeping any. */
export function requireTextWithinLimit(what: Counted, text: string, sign: RegExp): void {
  const { most } = LIMITS[what];
  if (text.length <= most) return;
  const search = new RegExp(sign, 'g');
  let count = 0;
  while (count <= most && search.test(text)) count++;
  requireWithinLimit(what, count);
}

export function linesOf(text: string): string[] {
  requireTextWithinLimit('lines', text, /\n/);
  return text.split('\n');
}

/** Like `flatMap`, but it stops at the limit of samples. */
export function collectSamples<Item, Sample>(items: Item[], read: (item: Item) => Sample | Sample[]): Sample[] {
  let count = 0;
  return items.flatMap((item) => {
    const samples = read(item);
    count += Array.isArray(samples) ? samples.length : 1;
    requireWithinLimit('samples', count);
    return samples;
  });
}

const LARGEST_FILE = 200e6;

/** All the bytes of a file that is parsed whole. */
export function wholeFile(content: Content): Buffer {
  if (bytesAt(content, LARGEST_FILE, 1).length > 0) {
    throw new Failure(`this file is past the limit of ${LARGEST_FILE / 1e6} MB; ${SPLIT}`);
  }
  return bytesAt(content, 0, content.size);
}

/** Measured numbers hardly compress: even as XML, by a factor of about 20. Only repeated or unwritten ones do. */
const MOST_EXPANSION = 100;
const SPARE_BYTES = 4e6;
/** A sample takes far more memory than its few numbers do, so their count is tied to the size of the files too. */
const LEAST_BYTES_PER_SAMPLE = 4;
const SPARE_SAMPLES = 50_000;
const IF_SOUND = 'if the data are sound, store them uncompressed (gunzip, or h5repack -f NONE)';

/** Keeps count of what all the files of one input take together. */
export class Budget {
  private storedBytes = 0;
  private unpackedBytes = 0;
  private samples = 0;
  private values = 0;

  /** `spareBytes` may be unpacked from files of any size. */
  constructor(private readonly spareBytes = SPARE_BYTES) {}

  /** Whatever is inflated of this content is counted. */
  open(file: InputFile): Content {
    this.storedBytes += file.size;
    return contentOf(file, (bytes) => this.unpack(bytes));
  }

  unpack(bytes: number): void {
    this.unpackedBytes += bytes;
    if (this.unpackedBytes <= this.spareBytes + MOST_EXPANSION * this.storedBytes) return;
    throw new Failure(
      `${grouped(this.storedBytes)} bytes unpack past the limit of ${MOST_EXPANSION} times their size, as only repeated ` +
        `or unwritten numbers do; ${IF_SOUND}`,
    );
  }

  /** Refuses arrays before they are read, if `add` would refuse their samples. */
  requireRoom(samples: number, values: number): void {
    requireWithinLimit('values', this.values + values);
    requireWithinLimit('samples', this.samples + samples);
    if (this.samples + samples <= SPARE_SAMPLES + this.storedBytes / LEAST_BYTES_PER_SAMPLE) return;
    throw new Failure(
      `${grouped(this.storedBytes)} bytes hold ${grouped(this.samples + samples)} samples, past the limit of one for ` +
        `every ${LEAST_BYTES_PER_SAMPLE} bytes; ${IF_SOUND}`,
    );
  }

  add(samples: { re: ArrayLike<number> }[]): void {
    this.samples += samples.length;
    for (const { re } of samples) this.values += re.length;
    this.requireRoom(0, 0);
  }
}
