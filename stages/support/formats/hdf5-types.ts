/** The HDF5 types that are read as real or complex numbers, and names for the others. */
import type { Metadata } from 'h5wasm/node';
import { listed } from '../../../schemas/text.js';

/** The values of HDF5's H5T_class_t. */
const INTEGER = 0;
const FLOAT = 1;
const STRING = 3;
const COMPOUND = 6;
const ARRAY = 10;
const COMPLEX = 11;

const OTHER_CLASSES: Record<number, string> = {
  2: 'times',
  [STRING]: 'text',
  4: 'bit fields',
  5: 'opaque bytes',
  7: 'references',
  8: 'an enumeration',
  9: 'lists of variable length',
};

type Getter = (view: DataView, at: number) => number;

/** By the kind and the bytes of a number. The library hands them over as little-endian. */
const GETTERS: Record<string, Getter | undefined> = {
  f4: (view, at) => view.getFloat32(at, true),
  f8: (view, at) => view.getFloat64(at, true),
  i1: (view, at) => view.getInt8(at),
  i2: (view, at) => view.getInt16(at, true),
  i4: (view, at) => view.getInt32(at, true),
  i8: (view, at) => Number(view.getBigInt64(at, true)),
  u1: (view, at) => view.getUint8(at),
  u2: (view, at) => view.getUint16(at, true),
  u4: (view, at) => view.getUint32(at, true),
  u8: (view, at) => Number(view.getBigUint64(at, true)),
};

export interface NumberType {
  /** The bytes from one number to the next. */
  size: number;
  /** Where the real part is within those bytes, and the imaginary part if there is one. */
  parts: { offset: number; get: Getter }[];
  /** Empty, unless the type is an array of numbers. */
  shape: number[];
}

function getterOf({ type, size, signed }: Metadata): Getter | undefined {
  if (type === FLOAT) return GETTERS[`f${size}`];
  return type === INTEGER ? GETTERS[`${signed ? 'i' : 'u'}${size}`] : undefined;
}

/** The library leaves a record as it is if its members differ in byte order. */
const hasMixedOrder = (members: Metadata[]) =>
  new Set(members.filter(getterOf).map((one) => one.littleEndian)).size > 1;

function partsOf(metadata: Metadata): { offset: number; get?: Getter }[] {
  const { type, size, compound_type } = metadata;
  if (type === COMPLEX) return [0, size / 2].map((offset) => ({ offset, get: GETTERS[`f${size / 2}`] }));
  if (!compound_type || hasMixedOrder(compound_type.members)) return [{ offset: 0, get: getterOf(metadata) }];
  return [/^(r|re|real)$/i, /^(i|im|imag)$/i].map((name) => {
    const member = compound_type.members.find((one) => name.test(one.name));
    return { offset: member?.offset ?? 0, get: member && getterOf(member) };
  });
}

export function numberTypeOf(metadata: Metadata): NumberType | undefined {
  const { size, array_type } = metadata;
  if (array_type) {
    const element = numberTypeOf(array_type);
    return element && { ...element, shape: [...(array_type.shape ?? []), ...element.shape] };
  }
  const parts = partsOf(metadata);
  const areKnown = parts.every((part): part is NumberType['parts'][number] => part.get !== undefined);
  return areKnown ? { size, parts, shape: [] } : undefined;
}

export const isText = ({ type }: Metadata) => type === STRING;

export function describeType({ type, size, array_type, compound_type }: Metadata): string {
  if (type === INTEGER) return `integers of ${8 * size} bits`;
  if (type === FLOAT) return `floating-point numbers of ${8 * size} bits`;
  if (type === COMPLEX) return `complex numbers with parts of ${4 * size} bits`;
  if (type === ARRAY && array_type) return `arrays of ${describeType(array_type)}`;
  if (type !== COMPOUND) return OTHER_CLASSES[type] ?? `class ${type}`;
  const members = compound_type?.members ?? [];
  const types = hasMixedOrder(members) ? ['mixed byte order'] : [...new Set(members.map(describeType))];
  return `records with the fields ${listed(members.map(({ name }) => name))}, of ${types.slice(0, 3).join(' and ')}`;
}
