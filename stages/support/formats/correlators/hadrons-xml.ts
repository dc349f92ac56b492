/** The results of Hadrons' meson module, through Grid's XML serialiser. Times are the lattice's, not the source's. */
import { groupBy } from '../../../../schemas/collections.js';
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { requireWithinLimit } from '../limits.js';
import { meanOf, mesonName, termsOf } from './mesons.js';
import { printedNumber } from './numbers.js';
import { findName, noSuchName, type Reading, type Sample } from './sample.js';
import { childOf, childrenOf, elementsNamed, rootName, XmlFile, type XmlElement } from './xml.js';

export const isHadronsXml = (text: string) => rootName(text) === 'grid';

/** The path that the result has in HDF5, such as meson/meson_3. */
function pathOf(result: XmlElement, places: Map<XmlElement, number>): string {
  if (result.name !== 'elem') return result.name;
  const list = result.parent as XmlElement;
  if (!places.has(result)) childrenOf(list).forEach((child, place) => places.set(child, place));
  return `${list.name}/${list.name}_${places.get(result)}`;
}

function sampleOf(file: XmlFile, corr: XmlElement, channel: string): Sample {
  const pairs = childrenOf(corr).map((slice) => {
    const where = file.placeOf(slice);
    const text = slice.text.trim();
    const parts = /^\(([^,]*),([^,]*)\)$/.exec(text)?.slice(1);
    if (!parts) throw new Failure(`${where}: ${quoted(text)} is not a complex number in the form (re,im)`);
    return parts.map((part) => printedNumber(part.trim(), where));
  });
  const where = file.placeOf(corr);
  if (pairs.length === 0) throw new Failure(`${where}: this <corr> has no time slices`);
  const isBaryon = childOf(childOf(corr.parent as XmlElement, 'info'), 'gammaB_left') !== undefined;
  return { channel, where, isBaryon, re: pairs.map(([re]) => re), im: pairs.map(([, im]) => im) };
}

export function readHadronsXml(text: string, reading: Reading): Sample[] {
  const file = new XmlFile(text);
  const places = new Map<XmlElement, number>();
  const results = elementsNamed(file.root, 'corr').map((corr) => {
    const result = corr.parent as XmlElement;
    const [sink, source] = ['gamma_snk', 'gamma_src'].map((name) => childOf(result, name)?.text.trim());
    return { corr, path: pathOf(result, places), pair: sink && source && mesonName(sink, source) };
  });
  if (results.length === 0) throw new Failure('this XML of Grid has no <corr>, as the results of a meson module do');
  // As in HDF5, a pair of gamma matrices that comes twice goes by its paths.
  const byPair = groupBy(results, ({ pair }) => pair);
  const names = results.map(({ pair, path }) => (pair && byPair.get(pair)?.length === 1 ? pair : path));
  const find = (tag: string) =>
    results[names.indexOf(findName(tag, names) ?? '')] ?? results.find(({ path }) => path === tag);
  requireWithinLimit('correlators', (reading.tag ?? names).length);
  return (reading.tag ?? names).flatMap((tag, index) =>
    meanOf(
      (reading.tag ? termsOf(tag, find) : [results[index]]).map((result) => {
        if (!result) throw noSuchName('correlator', tag, names);
        return [sampleOf(file, result.corr, tag)];
      }),
    ),
  );
}
