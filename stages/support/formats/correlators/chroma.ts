/** Chroma's hadspec XML, alone or within the main output. Its slices count from the source at `t0`. */
import { Failure } from '../../../../schemas/errors.js';
import { printedNumber } from './numbers.js';
import { chosenSamples, rankOf, type Reading, type Sample } from './sample.js';
import { childOf, childrenOf, elementsNamed, rootName, XmlFile, type XmlElement } from './xml.js';

export const isChroma = (text: string) =>
  /^(hadspec|chroma)$/.test(rootName(text) ?? '') ||
  (rootName(text) !== undefined && text.includes('<Wilson_hadron_measurements'));

/** A correlator within a group of them, such as Shell_Point_Wilson_Mesons. */
interface Member {
  name: string;
  values: XmlElement;
}

/** Mesons and baryons come for each momentum, and currents at rest. */
function membersOf(file: XmlFile, group: XmlElement): Member[] {
  const byMomentum = (label: string, number: string, values: string) =>
    childrenOf(group).flatMap((hadron) =>
      childrenOf(childOf(hadron, 'momenta')).map((one) => ({
        name: `${label}${file.field(hadron, number)}/p${file.field(one, 'sink_mom').replace(/\s+/g, '_')}`,
        values: childOf(one, values) ?? one,
      })),
    );
  const currents = (label: string) =>
    elementsNamed(group, `${label}_current`).map((values) => ({
      name: `${label}${file.field(values.parent as XmlElement, 'current_value')}`,
      values,
    }));
  if (group.name.endsWith('_Wilson_Mesons')) return byMomentum('gamma', 'gamma_value', 'mesprop');
  if (group.name.endsWith('_Wilson_Baryons')) return byMomentum('baryon', 'baryon_num', 'barprop');
  return group.name.endsWith('_Meson_Currents') ? [...currents('vector'), ...currents('axial')] : [];
}

/** Pairs of `re` and `im`, or real numbers between spaces. */
function valuesOf(file: XmlFile, values: XmlElement): Pick<Sample, 'where' | 're' | 'im'> {
  const where = file.placeOf(values);
  const slices = childrenOf(values);
  if (slices.length === 0) {
    const words = values.text.trim().split(/\s+/);
    return { where, re: words.map((word) => printedNumber(word, where)) };
  }
  const [re, im] = ['re', 'im'].map((part) =>
    slices.map((slice) => printedNumber(file.field(slice, part), file.placeOf(slice))),
  );
  return { where, re, im };
}

/** What differs between the sources of one correlator. */
const PLACING = /^(t_srce|t_source|ran_seed|Config_info|InvertParam)$/;

/** How the propagators were made, wherever their source is: the action and the smearings. */
const recipeOf = (element?: XmlElement): string =>
  childrenOf(element)
    .filter(({ name }) => !PLACING.test(name))
    .map((child) => `${child.name}(${recipeOf(child) || child.text.trim()})`)
    .join('');

export function readChroma(text: string, reading: Reading): Sample[] {
  const file = new XmlFile(text);
  const pairs = elementsNamed(file.root, 'Wilson_hadron_measurements').flatMap(childrenOf);
  const recipes = new Map<string, Map<string, number>>();
  const places = new Map<string, Map<string, number>>();
  const entries = pairs.flatMap((pair) => {
    const masses = ['Mass_1', 'Mass_2'].flatMap((name) => childOf(pair, name)?.text.trim() ?? []);
    const source = printedNumber(childOf(pair, 't0')?.text.trim() ?? '0', file.placeOf(pair));
    const recipe = recipeOf(childOf(pair, 'Forward_prop_headers'));
    const place = ['t_srce', 'ran_seed'].flatMap((name) => elementsNamed(pair, name).map((one) => one.text.trim()));
    return childrenOf(pair).flatMap((group) => {
      const smearing = group.name.replace(/_(Wilson_Mesons|Wilson_Baryons|Meson_Currents)$/, '');
      const quarks = masses.map((mass) => `m${mass}`).join('_');
      // Two widths of smearing have one name in the file, and must not be taken for two sources.
      const variant = rankOf(recipes, `${smearing}/${quarks}`, recipe);
      const prefix = [variant ? `${smearing}_${variant + 1}` : smearing, quarks].filter(Boolean).join('/');
      const hit = rankOf(places, `${prefix}/${source}`, place.join());
      return membersOf(file, group).map(({ name, values }) => ({ name: `${prefix}/${name}`, values, source, hit }));
    });
  });
  if (entries.length === 0) {
    throw new Failure("this output of Chroma has no Wilson_hadron_measurements; name the file of hadspec's xml_file");
  }
  return chosenSamples(entries, reading, ({ name, values, source, hit }) => ({
    ...valuesOf(file, values),
    source,
    hit,
    fromSource: true,
    isBaryon: /\/baryon\d+\//.test(name),
  }));
}
