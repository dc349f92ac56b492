/** Correlators in HDF5: datasets of shape (samples, T) or (samples, T, 2), or the groups of Hadrons' modules. */
import * as h5 from 'h5wasm/node';
import { Failure } from '../../../../schemas/errors.js';
import { groupBy } from '../../../../schemas/collections.js';
import { quoted } from '../../../../schemas/text.js';
import { arraysOf, type Hdf5Array, type Hdf5Link } from '../hdf5-arrays.js';
import { isText } from '../hdf5-types.js';
import type { Budget } from '../limits.js';
import { arraySamples, requireRoomFor } from './arrays.js';
import { baryonName } from './baryons.js';
import { usualRole } from './table/columns.js';
import { meanOf, mesonName, termsOf } from './mesons.js';
import { isWhole } from './numbers.js';
import { findName, noSuchName, type Reading, type Sample } from './sample.js';

interface Contents {
  arrays: Hdf5Array[];
  links: Hdf5Link[];
}

const withoutSlash = (path: string) => path.replace(/^\/+/, '');
const folderOf = ({ name }: { name: string }) => name.slice(0, name.lastIndexOf('/') + 1);
const namesOf = (arrays: Hdf5Array[]) => arrays.map(({ name }) => name);

const isNamedAsNumbering = ({ name }: { name: string }) =>
  usualRole(name.slice(name.lastIndexOf('/') + 1)) === 'trajectory';
const isNumbering = (array: Hdf5Array) => array.shape.length === 1 && isNamedAsNumbering(array);

/** The refusal of a link that this path passes through, if it does. */
const refusalAt = (path: string, links: Hdf5Link[]) =>
  links.find(({ name }) => `${path}/`.toLowerCase().startsWith(`${name.toLowerCase()}/`))?.refusal;

/** Gives the list that numbers an array's samples: the one that the study names, or else one such as `trajectories`. */
function numberingIn({ arrays, links }: Contents, reading: Reading): (array: Hdf5Array) => Hdf5Array | undefined {
  const asked = reading.columns?.trajectory;
  if (asked === false || reading.single) return () => undefined;
  if (asked !== undefined) {
    const path = withoutSlash(String(asked));
    const list = arrays.find(({ name }) => name === path);
    if (!list) throw refusalAt(path, links) ?? noSuchName('dataset', String(asked), namesOf(arrays));
    return () => list;
  }
  const byFolder = groupBy([...arrays.filter(isNumbering), ...links.filter(isNamedAsNumbering)], folderOf);
  return (array) => {
    const [list] = byFolder.get(folderOf(array)) ?? byFolder.get('') ?? [];
    if (list && 'refusal' in list) throw list.refusal;
    return list;
  };
}

function trajectoriesOf(list: Hdf5Array, array: Hdf5Array, count: number): Float64Array {
  const numbers = list.shape.reduce((a, b) => a * b, 1) === count ? list.read() : undefined;
  if (numbers && !numbers.im && numbers.re.every(isWhole)) return numbers.re;
  throw new Failure(
    `${quoted(list.name)} is not one trajectory number for each of the ${count} samples of ` +
      `${quoted(array.name)}; to go without, set columns: { trajectory: false }`,
  );
}

/** The group in which Hadrons describes a baryon, if this is the `corr` of one. */
function baryonLabels({ key, parent }: Hdf5Array): h5.Group | undefined {
  const info = key === 'corr' && parent.keys().includes('info') ? parent.get('info') : undefined;
  return info instanceof h5.Group && info.attrs.gammaB_left ? info : undefined;
}

function samplesOf(array: Hdf5Array, channel: string, list: Hdf5Array | undefined, reading: Reading): Sample[] {
  const samples = arraySamples({ name: quoted(array.name, 80), shape: array.shape, ...array.read() }, channel, reading);
  const trajectories = list && trajectoriesOf(list, array, samples.length);
  const isBaryon = baryonLabels(array) !== undefined;
  return samples.map((sample, row) => ({ ...sample, trajectory: trajectories?.[row], isBaryon }));
}

/** `Sink/Source`, for the `corr` of a Hadrons meson. A baryon that is no known channel goes by its path. */
function hadronsName(array: Hdf5Array): string | undefined {
  const { key, name, parent } = array;
  if (key !== 'corr') return undefined;
  const info = baryonLabels(array);
  if (info) return baryonName((label) => String(info.attrs[label]?.value).trim()) ?? name;
  const { gamma_snk, gamma_src } = parent.attrs;
  if (!gamma_snk || !gamma_src) return undefined;
  const [sink, source] = [gamma_snk, gamma_src].map(({ value }) => String(value).trim());
  return mesonName(sink, source);
}

const isPlain = ({ shape }: Hdf5Array, { single }: Reading) => shape.length === 2 || (single && shape.length === 1);
const holdsPairs = ({ shape, type }: Hdf5Array) => type?.parts.length !== 2 && shape.length === 3 && shape[2] === 2;

/** Every correlator by name. A pair of gamma matrices that comes twice goes by its paths. */
function correlatorsOf(arrays: Hdf5Array[], reading: Reading): Map<string, Hdf5Array> {
  const mesons = [...groupBy(arrays, hadronsName)].flatMap(([name, same]) =>
    name === undefined ? [] : same.map((one) => [same.length === 1 ? name : one.name, one] as const),
  );
  if (mesons.length > 0) return new Map(mesons);
  const numeric = arrays.filter((one) => one.type && !isNumbering(one));
  const plain = numeric.filter((one) => isPlain(one, reading));
  // Beside plain datasets, one with a third axis is something else as often as not, and is read only by its tag.
  return new Map((plain.length > 0 ? plain : numeric.filter(holdsPairs)).map((one) => [one.name, one]));
}

function whyNoCorrelators({ arrays, links }: Contents, reading: Reading): Failure {
  const unread = arrays.filter(({ type }) => !type);
  const likeliest =
    unread.find((one) => isPlain(one, reading) || holdsPairs(one)) ??
    unread.find(({ metadata, shape }) => !isText(metadata) && shape.length > 0);
  if (likeliest) return new Failure(likeliest.typeProblem);
  if (links.length > 0) return links[0].refusal;
  return new Failure(
    "this HDF5 file has no dataset of shape (samples, T) and no Hadrons meson; if it holds one configuration's " +
      'correlators, name all such files by a pattern with {trajectory}',
  );
}

/** A study with no tag asks for all correlators, so it is told of what may be one, and is left out. */
function warnOfLeftOut({ arrays, links }: Contents, reading: Reading): void {
  const unread = arrays.find((one) => !one.type && !isText(one.metadata) && isPlain(one, reading));
  for (const problem of [links.at(0)?.refusal.message, unread?.typeProblem]) {
    if (problem) reading.warn(`${problem}. It is left out; to confirm that, choose the correlators with tag`);
  }
}

/** Each channel with the arrays whose mean it is. */
function chosenArrays(contents: Contents, reading: Reading): { channel: string; terms: Hdf5Array[] }[] {
  const { arrays, links } = contents;
  const correlators = correlatorsOf(arrays, reading);
  if (!reading.tag) {
    if (correlators.size === 0) throw whyNoCorrelators(contents, reading);
    warnOfLeftOut(contents, reading);
    return [...correlators].map(([channel, array]) => ({ channel, terms: [array] }));
  }
  const names = [...correlators.keys()];
  const find = (tag: string) => {
    const path = withoutSlash(tag);
    const named = correlators.get(path) ?? correlators.get(findName(path, names) ?? '');
    return named ?? arrays.find(({ name }) => name === path || name === `${path}/corr`);
  };
  const notFound = (tag: string) =>
    refusalAt(`${withoutSlash(tag)}/corr`, links) ??
    (arrays.length === 0 ? links.at(0)?.refusal : undefined) ??
    noSuchName('correlator', tag, names.length > 0 ? names : namesOf(arrays));
  return reading.tag.map((channel) => ({
    channel,
    terms: termsOf(channel, find).map((array) => {
      if (!array) throw notFound(channel);
      return array;
    }),
  }));
}

export function readDatasets(file: h5.File, reading: Reading, budget: Budget): Sample[] {
  const contents = arraysOf(file, ['corr']);
  const chosen = chosenArrays(contents, reading);
  const numberingOf = numberingIn(contents, reading);
  const arrays = chosen.flatMap(({ terms }) => terms);
  for (const array of arrays) array.requireReadable();
  const sizes = arrays.map(({ name, shape, unpackedBytes }) => ({ name: quoted(name, 80), shape, unpackedBytes }));
  requireRoomFor(sizes, reading, budget);
  for (const list of new Set(arrays.map(numberingOf))) budget.unpack(list?.unpackedBytes ?? 0);
  return chosen.flatMap(({ channel, terms }) =>
    meanOf(terms.map((array) => samplesOf(array, channel, numberingOf(array), reading))),
  );
}
