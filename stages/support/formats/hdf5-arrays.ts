/** The arrays of numbers in another program's HDF5 file. Only those that lie in the file itself are read. */
import * as h5 from 'h5wasm/node';
import { Failure } from '../../../schemas/errors.js';
import { quoted } from '../../../schemas/text.js';
import { grouped } from './content.js';
import { inAnotherFile } from './hdf5.js';
import { describeType, isText, numberTypeOf, type NumberType } from './hdf5-types.js';

const library = await h5.ready;

const MOST_OBJECTS = 100_000;
const DEEPEST = 32;
/** Links between groups can make millions of paths out of a few objects. */
const MOST_PATHS_PER_OBJECT = 8;
/** The library takes memory and time for each chunk, however small it is. */
const LEAST_CHUNK_BYTES = 1024;
const SLAB_BYTES = 2 ** 22;

const product = (numbers: number[]) => numbers.reduce((a, b) => a * b, 1);

const pathIn = (group: h5.Group, key: string) => `${group.path.replace(/\/$/, '')}/${key}`;

/** A dataset, or an attribute that stands for one. */
export class Hdf5Array {
  /** Its path, with no slash in front. */
  readonly name: string;
  readonly metadata: h5.Metadata;
  /** Undefined if it holds no numbers that can be read. */
  readonly type?: NumberType;
  /** With the axes of its type, if that is an array too. */
  readonly shape: number[];

  constructor(
    readonly parent: h5.Group,
    readonly key: string,
    private readonly stored: h5.Dataset | h5.Attribute,
  ) {
    this.name = pathIn(parent, key).slice(1);
    this.metadata = stored.metadata;
    this.type = numberTypeOf(this.metadata);
    this.shape = [...(this.metadata.shape ?? []), ...(this.type?.shape ?? [])];
  }

  /** The bytes that are decompressed or filled in to read it. A chunk is decompressed whole, even if it is nearly empty. */
  get unpackedBytes(): number {
    const { shape, chunks, size, total_size } = this.metadata;
    if (!shape || !chunks) return size * total_size;
    const count = product(shape.map((length, axis) => Math.ceil(length / chunks[axis])));
    return count * Math.max(size * product(chunks), LEAST_CHUNK_BYTES);
  }

  /** Why its type is not read, and what to do. */
  get typeProblem(): string {
    return (
      `${quoted(this.name, 80)} has a type that is not read (${describeType(this.metadata)}); ` +
      'save it as real or complex numbers of 32 or 64 bits'
    );
  }

  /** Returns its type. */
  requireReadable(): NumberType {
    const sources = this.metadata.virtual_sources;
    // The library would give zeros for a source that it cannot find. "." stands for the file itself.
    if (sources) {
      const other = sources.find(({ file_name }) => file_name !== '.')?.file_name;
      const what = `${quoted(this.name, 80)} is a virtual dataset`;
      throw other ? inAnotherFile(what, other) : new Failure(`${what}; import the datasets that it is made of`);
    }
    if (!this.type) throw new Failure(this.typeProblem);
    return this.type;
  }

  /** All its numbers, with the last index running fastest. The caller must have checked their count. */
  read(): { re: Float64Array; im?: Float64Array } {
    const { size, parts } = this.requireReadable();
    const numbers = parts.map(() => new Float64Array(product(this.shape)));
    let done = 0;
    this.forEachSlab((view) => {
      const count = view.byteLength / size;
      for (const [part, { offset, get }] of parts.entries()) {
        for (let k = 0; k < count; k++) numbers[part][done + k] = get(view, k * size + offset);
      }
      done += count;
    });
    return { re: numbers[0], im: numbers[1] };
  }

  /** Hands on the bytes, some rows at a time. h5wasm's own `value` would make several objects for each complex number. */
  private forEachSlab(use: (view: DataView) => void): void {
    const { stored } = this;
    const { shape, chunks, size, total_size } = this.metadata;
    if (!shape || total_size === 0) return;
    const [rows = 1, ...inner] = shape;
    const rowBytes = size * product(inner);
    const isWhole = stored instanceof h5.Attribute || this.unpackedBytes <= SLAB_BYTES || shape.length === 0;
    // A slab ends where chunks do, so that no chunk is decompressed twice.
    const chunkRows = chunks?.[0] ?? 1;
    const step = isWhole ? rows : chunkRows * Math.ceil((SLAB_BYTES * rows) / (this.unpackedBytes * chunkRows));
    const bytes = Math.min(step, rows) * rowBytes;
    const pointer = bytes < 2 ** 31 ? library._malloc(bytes) : 0;
    if (pointer === 0) throw new Failure(`${quoted(this.name, 80)} has chunks that are too large; write smaller ones`);
    try {
      for (let row = 0; row < rows; row += step) {
        const count = Math.min(step, rows - row);
        const slab = [[count, ...inner], [row, ...inner.map(() => 0)], shape.map(() => 1)];
        const [counts, start, strides] = slab.map((numbers) => (isWhole ? null : numbers.map(BigInt)));
        if (stored instanceof h5.Attribute)
          library.get_attribute_data(stored.file_id, stored.path, stored.name, BigInt(pointer));
        else library.get_dataset_data(stored.file_id, stored.path, counts, start, strides, BigInt(pointer));
        use(new DataView(library.HEAPU8.buffer, pointer, count * rowBytes));
      }
    } finally {
      library._free(pointer);
    }
  }
}

/** A link that leads out of the file, or nowhere. */
export interface Hdf5Link {
  name: string;
  refusal: Failure;
}

function linkOut(group: h5.Group, key: string): Hdf5Link | undefined {
  const path = pathIn(group, key);
  const name = path.slice(1);
  const { filename } = group.get_external_link(path);
  if (filename) return { name, refusal: inAnotherFile(`${quoted(name, 80)} is an external link`, filename) };
  const target = group.get_link(path);
  if (!target || resolves(group, key)) return undefined;
  const problem = `${quoted(name, 80)} is a link to ${quoted(target, 80)}, which is not in this file`;
  return { name, refusal: new Failure(`${problem}; import the file that has it`) };
}

function resolves(group: h5.Group, key: string): boolean {
  try {
    return !(group.get(key) instanceof h5.BrokenSoftLink);
  } catch {
    return false;
  }
}

/** Grid writes a vector of up to six entries as an attribute of its group. `vectors` has the names of those to look for. */
export function arraysOf(file: h5.File, vectors: string[]): { arrays: Hdf5Array[]; links: Hdf5Link[] } {
  const arrays: Hdf5Array[] = [];
  const links: Hdf5Link[] = [];
  // This lists the members of each group once, however many links lead to the group.
  const objectCount = file.paths().length;
  let count = 0;
  const visit = (group: h5.Group, depth: number) => {
    const keys = group.keys();
    count += keys.length;
    if (Math.max(count, objectCount) > MOST_OBJECTS || depth > DEEPEST) {
      throw new Failure(`this file is past the limit of ${grouped(MOST_OBJECTS)} objects, in groups ${DEEPEST} deep`);
    }
    if (count > MOST_PATHS_PER_OBJECT * objectCount) {
      throw new Failure(
        `the links of this file are past the limit of ${MOST_PATHS_PER_OBJECT} paths for each object; ` +
          'copy the correlators into a file without links',
      );
    }
    const { attrs } = group;
    for (const key of vectors.filter((one) => one in attrs && !keys.includes(one))) {
      const array = new Hdf5Array(group, key, attrs[key]);
      if (!isText(array.metadata)) arrays.push(array);
    }
    for (const key of keys) {
      const link = linkOut(group, key);
      const member = link ? undefined : group.get(key);
      if (link) links.push(link);
      else if (member instanceof h5.Dataset) arrays.push(new Hdf5Array(group, key, member));
      else if (member instanceof h5.Group) visit(member, depth + 1);
    }
  };
  visit(file, 0);
  return { arrays, links };
}
