/**
 * The flows of Hadrons, in HDF5 or XML, one configuration to a file. MGauge::FlowObservables writes a list of series,
 * each with a description, and its energy densities are τ² E. The modules of MGradientFlow write `gauge_obs`.
 */
import type * as h5 from 'h5wasm/node';
import { Failure } from '../../../../schemas/errors.js';
import { MAX_TIME_SLICES } from '../../../../schemas/measurements/import.js';
import { quoted } from '../../../../schemas/text.js';
import { readDatasets } from '../correlators/datasets.js';
import { printedNumber } from '../correlators/numbers.js';
import type { Reading, Sample } from '../correlators/sample.js';
import { childOf, childrenOf, rootName, XmlFile } from '../correlators/xml.js';
import { arraysOf } from '../hdf5-arrays.js';
import type { Budget } from '../limits.js';
import { chooseObservables, type FlowObservable, type FlowSample } from './observables.js';

export const FLOW_MODULE = 'FlowObservables';
const GAUGE_MODULE = 'gauge_obs';

export const DESCRIPTIONS = {
  flowTime: 'Flow time',
  t2Plaquette: 'Plaquette energy density',
  t2Clover: 'Clover energy density',
  charge: 'Topological charge',
};
/** Here `plaquette` is the mean plaquette P. */
const MEMBERS = { flowTime: 'flowtime', plaquette: 'plaquette', clover: 'clover', charge: 'topocharge' };

interface Series {
  /** Its description, or its name in `gauge_obs`. */
  label: string;
  where: string;
  read(): number[];
}

function samplesOf(all: Series[], reading: Reading): FlowSample[] {
  const labels = [...Object.entries(DESCRIPTIONS), ...Object.entries(MEMBERS)];
  const known = new Map(
    labels.flatMap(([name, label]) => all.filter((one) => one.label === label).map((one) => [name, one])),
  );
  const flowTimes = known.get('flowTime')?.read();
  if (!flowTimes) throw new Failure('this flow of Hadrons has no flow times; the file is damaged, so copy it again');
  return chooseObservables([...known.keys()] as FlowObservable[], reading).map((channel) => {
    const { where, read } = known.get(channel) as Series;
    const values = read();
    if (values.length !== flowTimes.length || !values.every(Number.isFinite))
      throw new Failure(`${where}: this is not one finite number for each of the ${flowTimes.length} flow times`);
    return { channel, where, flowTimes, re: channel === 'plaquette' ? values.map((P) => 36 * (1 - P)) : values };
  });
}

/** A study whose tags are paths asks for the bare datasets. */
export const isHadronsFlow = (file: h5.File, { tag }: Reading) =>
  file.keys().some((key) => key === FLOW_MODULE || key === GAUGE_MODULE) && !tag?.some((name) => name.includes('/'));

export function readHadronsFlow(file: h5.File, reading: Reading, budget: Budget): Sample[] {
  const { arrays, links } = arraysOf(file, ['data', ...Object.values(MEMBERS)]);
  if (links.length > 0) throw links[0].refusal;
  const all = arrays.map((array): Series => {
    const where = quoted(array.name, 80);
    function read() {
      if (array.shape.length !== 1 || array.shape[0] > MAX_TIME_SLICES)
        throw new Failure(`${where} is not a list of numbers for at most ${MAX_TIME_SLICES} flow times`);
      budget.unpack(array.unpackedBytes);
      return [...array.read().re];
    }
    const label = array.key === 'data' ? String(array.parent.attrs.description?.value).trim() : array.key;
    return { label, where, read };
  });
  if (!file.keys().includes('meson')) return samplesOf(all, reading);
  // zedtwo's export has the channels themselves there, and those include τ = 0.
  const [{ flowTimes }] = samplesOf(all, { ...reading, tag: undefined });
  return readDatasets(file, reading, budget).map((sample) => ({
    ...sample,
    flowTimes: sample.re.length > flowTimes.length ? [0, ...flowTimes] : flowTimes,
  }));
}

export const isHadronsXmlFlow = (text: string) =>
  rootName(text) === 'grid' && [FLOW_MODULE, GAUGE_MODULE].some((name) => text.slice(0, 2 ** 14).includes(`<${name}>`));

export function readHadronsXmlFlow(text: string, reading: Reading): FlowSample[] {
  const file = new XmlFile(text);
  const members = childrenOf(childOf(file.root, FLOW_MODULE) ?? childOf(file.root, GAUGE_MODULE));
  const all = members.map((member) => ({
    label: childOf(member, 'description')?.text.trim() ?? member.name,
    where: file.placeOf(member),
    read: () =>
      childrenOf(childOf(member, 'data') ?? member).map((one) => printedNumber(one.text.trim(), file.placeOf(one))),
  }));
  return samplesOf(all, reading);
}
