/** Writes one configuration's correlators as Hadrons' modules do, through Grid's HDF5 serialiser. */
import type * as h5 from 'h5wasm/node';
import { hdf5Bytes } from '../hdf5.js';

export interface HadronsMeson {
  sink: string;
  source: string;
  /** Pairs (re, im). */
  values: Float64Array;
}

/** A module's list of described series of real numbers. */
export interface HadronsSeries {
  module: string;
  series: { description: string; data: number[] }[];
}

/** Of fixed length and of shape (1,), which is what scripts index and decode. */
const setText = (owner: h5.Group, name: string, text: string) =>
  owner.create_attribute(name, [text], [1], `S${Math.max(1, Buffer.byteLength(text))}`);

/** Grid's reader looks for a vector of up to this many entries among the attributes, and for a longer one in a dataset. */
const DATASET_THRESHOLD = 6;

function setVector(group: h5.Group, name: string, length: number, data: h5.GuessableDataTypes, dtype: h5.Dtype): void {
  if (length > DATASET_THRESHOLD) group.create_dataset({ name, data, shape: [length], dtype });
  else group.create_attribute(name, data, [length], dtype);
}

function setCorrelator(group: h5.Group, values: Float64Array): void {
  const parts = ['re', 'im'].map((name, part) => [name, values.filter((_, k) => k % 2 === part)] as const);
  const dtype = parts.map(([name]): [string, string] => [name, '<d']);
  setVector(group, 'corr', values.length / 2, new Map(parts), dtype);
}

function setList<Item>(file: h5.File, module: string, items: Item[], fill: (group: h5.Group, item: Item) => void) {
  const list = file.create_group(module);
  list.create_attribute('_Grid_vector_size', BigUint64Array.of(BigInt(items.length)), [1], '<Q');
  for (const [index, item] of items.entries()) fill(list.create_group(`${module}_${index}`), item);
}

const setSeries = (file: h5.File, { module, series }: HadronsSeries) =>
  setList(file, module, series, (group, { description, data }) => {
    setText(group, 'description', description);
    setVector(group, 'data', data.length, Float64Array.from(data), '<d');
  });

/** `about` goes on the root, since readers take every attribute of a meson for a label. */
const listFile = <Item extends { values: Float64Array }>(
  module: string,
  items: Item[],
  about: Record<string, string>,
  label: (group: h5.Group, item: Item) => void,
  beside?: HadronsSeries,
): Uint8Array =>
  hdf5Bytes((file) => {
    file.create_attribute('_Grid_dataset_threshold', Uint32Array.of(DATASET_THRESHOLD), [1], '<I');
    for (const [name, text] of Object.entries(about)) setText(file, name, text);
    setList(file, module, items, (group, item) => {
      label(group, item);
      setCorrelator(group, item.values);
    });
    if (beside) setSeries(file, beside);
  });

function labelMeson(group: h5.Group, { sink, source }: HadronsMeson): void {
  setText(group, 'gamma_snk', sink);
  setText(group, 'gamma_src', source);
}

export const hadronsFile = (mesons: HadronsMeson[], about: Record<string, string>, beside?: HadronsSeries) =>
  listFile('meson', mesons, about, labelMeson, beside);

/** Modules other than the meson's keep their labels in a group `info`. Numbers among them are whole. */
export const hadronsFileOf = (
  module: string,
  correlators: { info: Record<string, string | number>; values: Float64Array }[],
  about: Record<string, string>,
) =>
  listFile(module, correlators, about, (group, { info }) => {
    const labels = group.create_group('info');
    for (const [name, value] of Object.entries(info)) {
      if (typeof value === 'string') setText(labels, name, value);
      else labels.create_attribute(name, Int32Array.of(value), [1], '<i');
    }
  });
