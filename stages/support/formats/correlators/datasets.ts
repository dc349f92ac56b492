/** Correlators in HDF5: datasets of shape (samples, T) or (samples, T, 2), or the groups of Hadrons' modules. */
import * as h5 from 'h5wasm/node';
import { Failure } from '../../../../schemas/errors.js';
import { groupBy } from '../../../../schemas/collections.js';
import { quoted } from '../../../../schemas/text.js';
import { arraySamples, requireSmallArray } from './arrays.js';
import { baryonName } from './baryons.js';
import { usualRole } from './table/columns.js';
import { meanOf, mesonName, termsOf } from './mesons.js';
import { isWhole } from './numbers.js';
import { findName, noSuchName, type Reading, type Sample } from './sample.js';

const MOST_OBJECTS = 100_000;
const DEEPEST = 32;

/** Classes of HDF5 types. */
const INTEGER = 0;
const FLOAT = 1;
const COMPOUND = 6;

const nameOf = ({ path }: h5.Dataset | h5.Group) => path.replace(/^\/+/, '');

/** Links to other files are not followed: their content would be no part of the recipe. */
function datasetsOf(file: h5.File): h5.Dataset[] {
  const found: h5.Dataset[] = [];
  let count = 0;
  const visit = (group: h5.Group, depth: number) => {
    for (const key of group.keys()) {
      if (++count > MOST_OBJECTS || depth > DEEPEST) {
        throw new Failure(`this file is past the limit of ${MOST_OBJECTS} objects, in groups ${DEEPEST} deep`);
      }
      if (group.get_external_link(`${group.path.replace(/\/$/, '')}/${key}`).filename) continue;
      const member = group.get(key);
      if (member instanceof h5.Dataset) found.push(member);
      else if (member instanceof h5.Group) visit(member, depth + 1);
    }
  };
  visit(file, 0);
  return found;
}

const isReal = ({ type, size }: h5.Metadata) => type === INTEGER || (type === FLOAT && (size === 4 || size === 8));

/** The places of the real and imaginary parts among the members of a compound. */
function complexParts({ type, compound_type }: h5.Metadata): number[] | undefined {
  const members = type === COMPOUND ? (compound_type?.members ?? []) : [];
  const parts = [/^(r|re|real)$/i, /^(i|im|imag)$/i].map((part) =>
    members.findIndex((member) => part.test(member.name) && isReal(member)),
  );
  return parts.includes(-1) ? undefined : parts;
}

const numbersIn = (dataset: h5.Dataset) => Float64Array.from(dataset.value as ArrayLike<number>, Number);

const isNumbering = (dataset: h5.Dataset) =>
  dataset.shape?.length === 1 && usualRole(nameOf(dataset).split('/').at(-1) ?? '') === 'trajectory';

/** The dataset that the study names, or else one such as `trajectories` beside this one or at the top. */
function trajectoriesOf(dataset: h5.Dataset, count: number, all: h5.Dataset[], reading: Reading) {
  const asked = reading.columns?.trajectory;
  if (asked === false || reading.single) return undefined;
  const folderOf = (one: h5.Dataset) => nameOf(one).replace(/[^/]*$/, '');
  const beside = (folder: string) => all.find((one) => folderOf(one) === folder && isNumbering(one));
  const list =
    asked === undefined
      ? (beside(folderOf(dataset)) ?? beside(''))
      : all.find((one) => nameOf(one) === String(asked).replace(/^\/+/, ''));
  if (!list && asked !== undefined) throw noSuchName('dataset', String(asked), all.map(nameOf));
  if (!list) return undefined;
  const numbers = isReal(list.metadata) && list.metadata.total_size === count ? numbersIn(list) : undefined;
  if (numbers?.every(isWhole)) return numbers;
  throw new Failure(
    `${quoted(nameOf(list))} is not one trajectory number for each of the ${count} samples of ` +
      `${quoted(nameOf(dataset))}; to go without, set columns: { trajectory: false }`,
  );
}

function samplesOf(dataset: h5.Dataset, channel: string, all: h5.Dataset[], reading: Reading): Sample[] {
  const { metadata } = dataset;
  const name = quoted(nameOf(dataset), 80);
  const shape = metadata.shape ?? [];
  const parts = complexParts(metadata);
  if (!isReal(metadata) && !parts) throw new Failure(`${name} holds no real or complex numbers of 32 or 64 bits`);
  requireSmallArray(name, shape);
  const rows = parts && (dataset.value as number[][]);
  const [re, im] = rows ? parts.map((k) => Float64Array.from(rows, (row) => Number(row[k]))) : [numbersIn(dataset)];
  const samples = arraySamples({ name, shape, re, im }, channel, reading);
  const trajectories = trajectoriesOf(dataset, samples.length, all, reading);
  return samples.map((sample, row) => ({ ...sample, trajectory: trajectories?.[row] }));
}

/** `Sink/Source`, for the `corr` of a Hadrons meson. A baryon that is no known channel goes by its path. */
function hadronsName(dataset: h5.Dataset): string | undefined {
  if (!dataset.path.endsWith('/corr')) return undefined;
  const info = dataset.parent.keys().includes('info') ? dataset.parent.get('info') : undefined;
  if (info instanceof h5.Group && info.attrs.gammaB_left)
    return baryonName((key) => String(info.attrs[key]?.value).trim()) ?? nameOf(dataset);
  const { gamma_snk, gamma_src } = dataset.parent.attrs;
  if (!gamma_snk || !gamma_src) return undefined;
  const [sink, source] = [gamma_snk, gamma_src].map(({ value }) => String(value).trim());
  return mesonName(sink, source);
}

/** Every correlator by name. A pair of gamma matrices that comes twice goes by its paths. */
function correlatorsOf(all: h5.Dataset[], { single }: Reading): Map<string, h5.Dataset> {
  const mesons = [...groupBy(all, hadronsName)].flatMap(([name, same]) =>
    name === undefined ? [] : same.map((one) => [same.length === 1 ? name : nameOf(one), one] as const),
  );
  if (mesons.length > 0) return new Map(mesons);
  const numeric = all.filter((one) => (isReal(one.metadata) || complexParts(one.metadata)) && !isNumbering(one));
  const plain = numeric.filter(({ shape }) => shape?.length === 2 || (single && shape?.length === 1));
  // Beside plain datasets, one with a third axis is something else as often as not, and is read only by its tag.
  const pairs = numeric.filter(({ shape, metadata }) => isReal(metadata) && shape?.length === 3 && shape[2] === 2);
  return new Map((plain.length > 0 ? plain : pairs).map((one) => [nameOf(one), one]));
}

export function readDatasets(file: h5.File, reading: Reading): Sample[] {
  const all = datasetsOf(file);
  const correlators = correlatorsOf(all, reading);
  const names = [...correlators.keys()];
  const find = (tag: string) => {
    const path = tag.replace(/^\/+/, '');
    const named = correlators.get(path) ?? correlators.get(findName(path, names) ?? '');
    return named ?? all.find((one) => nameOf(one) === path || nameOf(one) === `${path}/corr`);
  };
  if (!reading.tag && names.length === 0) {
    throw new Failure(
      "this HDF5 file has no dataset of shape (samples, T) and no Hadrons meson; if it holds one configuration's " +
        'correlators, name all such files by a pattern with {trajectory}',
    );
  }
  return (reading.tag ?? names).flatMap((tag) =>
    meanOf(
      termsOf(tag, find).map((dataset) => {
        if (!dataset) throw noSuchName('correlator', tag, names.length > 0 ? names : all.map(nameOf));
        return samplesOf(dataset, tag, all, reading);
      }),
    ),
  );
}
