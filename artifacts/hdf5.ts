/** Artifacts as HDF5. Data pass through h5wasm's 2 GB heap one slab of rows at a time, so the heap does not limit their size. */
import * as h5 from 'h5wasm/node';
import type { Artifact, Attribute, Dataset } from '../schemas/artifact.js';
import { mapValues } from '../schemas/collections.js';
import { Failure } from '../schemas/errors.js';
import { formatOf, type Digest } from '../schemas/record.js';
import { digestContent, type ArtifactHead, type DatasetHead } from './digest.js';
import { SLAB_BYTES, WHOLE_BYTES } from './file-size.js';

const library = await h5.ready;
library.activate_throwing_error_handler();

/** Attributes of the file that are no part of the logical content. */
const KIND = 'kind';
const FORMAT_NAME = 'zedtwo_format';

const TYPES = {
  float64: h5.dtype_to_metadata('<d'),
  int32: h5.dtype_to_metadata('<i'),
  complex128: h5.dtype_to_metadata([
    ['re', '<d'],
    ['im', '<d'],
  ]),
  complex64: h5.dtype_to_metadata([
    ['re', '<f'],
    ['im', '<f'],
  ]),
};

const LARGEST_SLAB = 2 ** 30;

const big = (numbers: number[]) => numbers.map(BigInt);

function withHeap(bytes: number, use: (pointer: number) => void) {
  if (bytes > LARGEST_SLAB) throw new Failure('one slice along the first axis of a dataset is over the limit of 1 GiB');
  const pointer = library._malloc(Math.max(bytes, 1));
  if (pointer === 0) throw new Failure('HDF5 is out of memory');
  try {
    use(pointer);
  } finally {
    library._free(pointer);
  }
}

/** The extent of a dataset, and the size of its values. */
interface Size {
  shape: number[];
  bytes: number;
}

const rowsPerSlab = ({ shape, bytes }: Size) => Math.max(1, Math.floor((SLAB_BYTES * shape[0]) / bytes));

/** A range of rows along the first axis: its place among the dataset's bytes, its buffer in h5wasm's heap, and its selection. */
interface Slab {
  from: number;
  length: number;
  pointer: number;
  where: [bigint[] | null, bigint[] | null, bigint[] | null];
}

function forSlabs({ shape, bytes }: Size, move: (slab: Slab) => void) {
  if (bytes <= WHOLE_BYTES) {
    return withHeap(bytes, (pointer) => move({ from: 0, length: bytes, pointer, where: [null, null, null] }));
  }
  const [rows, ...inner] = shape;
  const rowBytes = bytes / rows;
  const step = rowsPerSlab({ shape, bytes });
  withHeap(step * rowBytes, (pointer) => {
    for (let row = 0; row < rows; row += step) {
      const count = Math.min(step, rows - row);
      const offset = [row, ...inner.map(() => 0)];
      const strides = shape.map(() => 1);
      const where: Slab['where'] = [big([count, ...inner]), big(offset), big(strides)];
      move({ from: row * rowBytes, length: count * rowBytes, pointer, where });
    }
  });
}

const bytesOf = ({ data }: Dataset, from: number, length: number) =>
  new Uint8Array(data.buffer, data.byteOffset + from, length);

function writeAttribute(owner: h5.Group | h5.Dataset, name: string, value: Attribute) {
  const isText = typeof [value].flat()[0] === 'string';
  owner.create_attribute(name, value, Array.isArray(value) ? [value.length] : [], isText ? 'S' : '<d');
}

/** h5wasm makes a dataset only with its data, so a large one starts with no rows, and grows in chunks. */
function writeDataset(file: h5.File, name: string, dataset: Dataset) {
  const { type, shape, axes, data } = dataset;
  if (data.byteLength !== shape.reduce((product, length) => product * length, TYPES[type].size)) {
    throw new Error(`the data of "${name}" do not have the shape ${shape.join('×')}`);
  }
  const path = `/${name}`;
  const size = { shape, bytes: data.byteLength };
  const create = (pointer: number, rows: number[], chunks: number[] | null) => {
    const layout = { shape: big(rows), maxshape: big(shape), chunks: chunks && big(chunks), compression: 0 };
    library.create_dataset(file.file_id, path, BigInt(pointer), { ...TYPES[type], ...layout });
  };
  if (data.byteLength > WHOLE_BYTES) {
    withHeap(0, (pointer) => create(pointer, shape.with(0, 0), shape.with(0, rowsPerSlab(size))));
    library.resize_dataset(file.file_id, path, big(shape));
  }
  forSlabs(size, ({ from, length, pointer, where }) => {
    library.HEAPU8.set(bytesOf(dataset, from, length), pointer);
    if (where[0]) library.set_dataset_data(file.file_id, path, ...where, BigInt(pointer));
    else create(pointer, shape, null);
  });
  writeAttribute(new h5.Dataset(file.file_id, path), 'axes', axes);
}

/** HDF5's error messages are a page of its call stack. This keeps only the system's reason, or else the last line. */
function withFile<Value>(path: string, mode: 'r' | 'w', use: (file: h5.File) => Value): Value {
  try {
    const file = new h5.File(path, mode, mode === 'w' ? { libver: ['v108', 'v108'] } : {});
    try {
      return use(file);
    } finally {
      file.close();
    }
  } catch (error) {
    if (!(error instanceof Error) || !error.message.startsWith('HDF5-DIAG')) throw error;
    const reason = /error message = '(.*?)'/.exec(error.message) ?? /.*minor: (.*?)\n/s.exec(error.message);
    throw new Failure(`HDF5: ${reason?.[1] ?? error.message}`);
  }
}

export function writeHdf5(path: string, artifact: Artifact): void {
  const { kind, attributes, datasets } = artifact;
  withFile(path, 'w', (file) => {
    writeAttribute(file, KIND, kind);
    file.create_attribute(FORMAT_NAME, formatOf(artifact), [], '<i');
    for (const [name, value] of Object.entries(attributes)) writeAttribute(file, name, value);
    for (const [name, dataset] of Object.entries(datasets)) writeDataset(file, name, dataset);
  });
}

/** A dataset in an open file. */
type StoredDataset = DatasetHead & Size & { path: string };

function emptyDataset({ type, shape, axes, bytes }: StoredDataset): Dataset {
  if (type === 'int32') return { type, shape, axes, data: new Int32Array(bytes / 4) };
  if (type === 'complex64') return { type, shape, axes, data: new Float32Array(bytes / 4) };
  return { type, shape, axes, data: new Float64Array(bytes / 8) };
}

function describeDataset(file: h5.File, name: string, fileBytes: number): StoredDataset {
  const stored = file.get(name);
  if (!(stored instanceof h5.Dataset)) throw new Failure(`"${name}" is not a dataset`);
  const { metadata } = stored;
  const types = Object.keys(TYPES) as Dataset['type'][];
  const type = types.find((one) => TYPES[one].type === metadata.type && TYPES[one].size === metadata.size);
  const shape = metadata.shape ?? [];
  const bytes = shape.reduce((product, length) => product * length, metadata.size);
  if (!type || bytes > fileBytes) throw new Failure(`"${name}" is not a dataset that zedtwo writes`);
  const axes = stored.get_attribute('axes', true) as string[];
  return { type, shape, axes, bytes, path: stored.path };
}

/** `fileBytes` is the size of the file. A dataset that claims to be larger is refused before memory is allocated for it. */
function readHead(file: h5.File, fileBytes: number, only?: string[]): ArtifactHead<StoredDataset> {
  const names = library.get_attribute_names(file.file_id, '/').filter((name) => name !== KIND && name !== FORMAT_NAME);
  const datasets = only?.filter((name) => file.get_type(name) >= 0) ?? file.keys();
  return {
    kind: String(file.get_attribute(KIND, true)),
    attributes: Object.fromEntries(names.map((name) => [name, file.get_attribute(name, true) as Attribute])),
    datasets: Object.fromEntries(datasets.map((name) => [name, describeDataset(file, name, fileBytes)])),
  };
}

/** Gives `use` each slab's bytes, which are valid only during the call, and their place in the dataset. */
function readSlabs(file: h5.File, stored: StoredDataset, use: (bytes: Uint8Array, from: number) => void) {
  if (stored.bytes === 0) return;
  forSlabs(stored, ({ from, length, pointer, where }) => {
    library.get_dataset_data(file.file_id, stored.path, ...where, BigInt(pointer));
    use(library.HEAPU8.subarray(pointer, pointer + length), from);
  });
}

/** With `only`, the other datasets are left out. */
export function readHdf5(path: string, fileBytes: number, only?: string[]): Artifact {
  return withFile(path, 'r', (file) => {
    const head = readHead(file, fileBytes, only);
    const datasets = mapValues(head.datasets, (stored) => {
      const dataset = emptyDataset(stored);
      readSlabs(file, stored, (bytes, from) => bytesOf(dataset, from, bytes.length).set(bytes));
      return dataset;
    });
    return { ...head, datasets };
  });
}

/** The digest of the file's content. Only one slab is in memory at a time. */
export const digestHdf5 = (path: string, fileBytes: number): Digest =>
  withFile(path, 'r', (file) =>
    digestContent(readHead(file, fileBytes), (stored, add) => readSlabs(file, stored, add)),
  );
