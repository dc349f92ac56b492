/** The samples in an array of HDF5 or NumPy. */
import { Failure } from '../../../../schemas/errors.js';
import { grouped } from '../content.js';
import type { Budget } from '../limits.js';
import type { Reading, Sample } from './sample.js';

const MOST_VALUES = 2 ** 25;

/** With the last index running fastest. */
export interface NumberArray {
  /** For messages. */
  name: string;
  shape: number[];
  re: Float64Array;
  im?: Float64Array;
}

const wrongShape = (name: string, shape: number[]) =>
  new Failure(`${name} has the shape (${shape.join(', ')}), not (samples, T) or, for (re, im), (samples, T, 2)`);

export function requireUsableShape(name: string, shape: number[]): void {
  if (shape.length < 1 || shape.length > 3 || shape.includes(0) || (shape[2] ?? 2) !== 2) throw wrongShape(name, shape);
  if (shape[0] * (shape[1] ?? 1) > MOST_VALUES) {
    throw new Failure(`${name} is past the limit of ${grouped(MOST_VALUES)} values in one array; split it`);
  }
}

/** To be called with all the chosen arrays of a file, before any is read. */
export function requireRoomFor(
  arrays: { name: string; shape: number[]; unpackedBytes: number }[],
  { transposed }: Reading,
  budget: Budget,
): void {
  let samples = 0;
  let values = 0;
  let bytes = 0;
  for (const { name, shape, unpackedBytes } of arrays) {
    requireUsableShape(name, shape);
    const [rows, columns] = shape.length === 1 ? [1, shape[0]] : shape;
    samples += transposed && shape.length > 1 ? columns : rows;
    values += rows * columns;
    // A narrow number becomes a double.
    bytes += Math.max(unpackedBytes, 8 * rows * columns);
  }
  budget.requireRoom(samples, values);
  budget.unpack(bytes);
}

/** Splits real numbers that are pairs (re, im), by their last axis or as the study says. */
function withPairsSplit(array: NumberArray, { single, interleaved }: Reading): NumberArray {
  const { name, shape, re, im } = array;
  const last = shape[shape.length - 1];
  const axis = shape.length === 3 || (single && shape.length === 2 && last === 2 && shape[0] > 1);
  if (im && shape.length === 3) throw wrongShape(name, shape);
  if (im || !(axis || interleaved)) return array;
  if (last % 2)
    throw new Failure(`${name} has rows of ${last} numbers, which cannot be pairs (re, im); see interleaved`);
  const part = (offset: number) => new Float64Array(re.length / 2).map((_, k) => re[2 * k + offset]);
  return { name, shape: axis ? shape.slice(0, -1) : shape.with(-1, last / 2), re: part(0), im: part(1) };
}

export function arraySamples(array: NumberArray, channel: string, reading: Reading): Sample[] {
  const { name, shape, re, im } = withPairsSplit(array, reading);
  const [rows, columns] = shape.length === 1 ? [1, shape[0]] : shape;
  const place = (axis: string, index: number) => (shape.length === 1 ? name : `${name}, ${axis} ${index}`);
  const bad = re.findIndex((value, k) => !Number.isFinite(value) || !Number.isFinite(im?.[k] ?? 0));
  if (bad >= 0) {
    throw new Failure(
      `${place('row', Math.floor(bad / columns))}, entry ${bad % columns} (from 0): ` +
        'NaN or an infinity; repair or remove it',
    );
  }
  const transposed = reading.transposed && shape.length === 2;
  const sample = (values: Float64Array, index: number) =>
    transposed
      ? new Float64Array(rows).map((_, t) => values[t * columns + index])
      : values.subarray(index * columns, (index + 1) * columns);
  return Array.from({ length: transposed ? columns : rows }, (_, index) => ({
    channel,
    where: place(transposed ? 'column' : 'row', index),
    re: sample(re, index),
    im: im && sample(im, index),
    unlabelled: true,
  }));
}
