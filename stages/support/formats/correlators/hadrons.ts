/** Writes one configuration's correlators as Hadrons' meson module does, through Grid's HDF5 serialiser. */
import type * as h5 from 'h5wasm/node';
import { hdf5Bytes } from '../hdf5.js';

export interface HadronsMeson {
  sink: string;
  source: string;
  /** Pairs (re, im). */
  values: Float64Array;
}

/** Of fixed length and of shape (1,), which is what scripts index and decode. */
const setText = (owner: h5.Group, name: string, text: string) =>
  owner.create_attribute(name, [text], [1], `S${Math.max(1, Buffer.byteLength(text))}`);

/** `about` goes on the root, since readers take every attribute of a meson for a label. */
export const hadronsFile = (mesons: HadronsMeson[], about: Record<string, string>): Uint8Array =>
  hdf5Bytes((file) => {
    file.create_attribute('_Grid_dataset_threshold', Uint32Array.of(6), [1], '<I');
    for (const [name, text] of Object.entries(about)) setText(file, name, text);
    const list = file.create_group('meson');
    list.create_attribute('_Grid_vector_size', BigUint64Array.of(BigInt(mesons.length)), [1], '<Q');
    for (const [index, { sink, source, values }] of mesons.entries()) {
      const group = list.create_group(`meson_${index}`);
      setText(group, 'gamma_snk', sink);
      setText(group, 'gamma_src', source);
      const parts = ['re', 'im'].map((name, part) => [name, values.filter((_, k) => k % 2 === part)] as const);
      const dtype = parts.map(([name]): [string, string] => [name, '<d']);
      group.create_dataset({ name: 'corr', data: new Map(parts), shape: [values.length / 2], dtype });
    }
  });
