/** NumPy's .npy: a header in the form of a Python dictionary, which is matched and never evaluated, and the values. */
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { bytesAt, cutOff, grouped, type Content } from '../content.js';
import type { Budget } from '../limits.js';
import { arraySamples, requireRoomFor, requireUsableShape } from './arrays.js';
import { unnamedChannel, type Reading, type Sample } from './sample.js';

const NAME = 'the array';
const LONGEST_HEADER = 2 ** 16;

export const isNpy = (content: Content) => bytesAt(content, 0, 6).toString('latin1') === '\x93NUMPY';

type Getter = (view: DataView, at: number, littleEndian: boolean) => number;
const single: Getter = (view, at, little) => view.getFloat32(at, little);
const double: Getter = (view, at, little) => view.getFloat64(at, little);

/** By the kind and the bytes of a value. A complex one is two of half the size. */
const GETTERS = new Map<string, Getter>([
  ['f4', single],
  ['f8', double],
  ['c8', single],
  ['c16', double],
  ['i4', (view, at, little) => view.getInt32(at, little)],
  ['i8', (view, at, little) => Number(view.getBigInt64(at, little))],
]);

function headerOf(content: Content) {
  const start = bytesAt(content, 0, 12);
  if (start.length < 12) throw cutOff(start.length, 12);
  if (start[6] < 1 || start[6] > 3) throw new Failure(`byte 6: version ${start[6]} of .npy is not known, only 1 to 3`);
  const [from, length] = start[6] === 1 ? [10, start.readUInt16LE(8)] : [12, start.readUInt32LE(8)];
  const text = bytesAt(content, from, Math.min(length, LONGEST_HEADER)).toString('latin1');
  if (text.length < Math.min(length, LONGEST_HEADER)) throw cutOff(content.size, from + length);
  const field = (key: string, value: string) => new RegExp(`['"]${key}['"]\\s*:\\s*${value}`).exec(text)?.[1];
  const descr = field('descr', `['"]?([^'"]+)`);
  const order = field('fortran_order', '(True|False)');
  const shape = field('shape', '\\(([\\dL,\\s]*)\\)');
  if (descr === undefined || order === undefined || shape === undefined || length > LONGEST_HEADER) {
    throw new Failure(`byte ${from}: the header of this .npy file is damaged; copy it again`);
  }
  return { descr, fortran: order === 'True', shape: (shape.match(/\d+/g) ?? []).map(Number), offset: from + length };
}

/** Where Fortran's order keeps the value that is number `index` in C's. */
function fortranIndex(index: number, [a, b = 1, c = 1]: number[]): number {
  return Math.floor(index / (b * c)) + a * ((Math.floor(index / c) % b) + b * (index % c));
}

export function readNpy(content: Content, reading: Reading, budget: Budget): Sample[] {
  const { descr, fortran, shape, offset } = headerOf(content);
  if (/^.?O/.test(descr)) {
    throw new Failure(
      'this .npy file holds Python objects as a pickle, which could run code and is never read; ' +
        'save an array of numbers, as with numpy.save(file, numpy.array(rows, dtype=float))',
    );
  }
  const type = descr.replace(/^[<>=|]/, '');
  const get = GETTERS.get(type);
  if (!get) {
    const what = descr.startsWith('[') ? 'records with named fields' : `values of the type ${quoted(descr)}`;
    throw new Failure(`this .npy file holds ${what}; save an array of float or complex`);
  }
  requireUsableShape(NAME, shape);
  const count = shape.reduce((a, b) => a * b);
  const bytes = Number(type.slice(1));
  const end = offset + count * bytes;
  // The size of a gzipped file is known only once it has been inflated.
  if (!content.gzipped && content.size < end) throw cutOff(content.size, end);
  // The file's own bytes are counted as they are inflated.
  requireRoomFor([{ name: NAME, shape, unpackedBytes: 0 }], reading, budget);
  const data = bytesAt(content, offset, count * bytes);
  if (offset + data.length < end) throw cutOff(content.size, end);
  if (bytesAt(content, end, 1).length > 0) {
    throw new Failure(
      `byte ${grouped(end)}: the array ends here, but the file goes on; if several were saved into it, stack them into one`,
    );
  }
  const view = new DataView(data.buffer, data.byteOffset, data.length);
  const part = (skipped: number) =>
    new Float64Array(count).map((_, k) =>
      get(view, (fortran ? fortranIndex(k, shape) : k) * bytes + skipped, descr[0] !== '>'),
    );
  const array = { name: NAME, shape, re: part(0), im: type[0] === 'c' ? part(bytes / 2) : undefined };
  return arraySamples(array, unnamedChannel(reading), reading);
}
