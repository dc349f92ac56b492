/** How Hadrons' mesons are named and combined, in HDF5 and in XML. */
import { canonicalChannel, gammaPairs } from '../../../../schemas/channels.js';
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import type { Sample } from './sample.js';

/** `Sink/Source`. zedtwo's export gives other channels one name for both. */
export const mesonName = (sink: string, source: string) =>
  sink === source && !/^(Minus)?(Gamma|Sigma|Identity)/.test(sink) ? sink : `${sink}/${source}`;

/** `pseudoscalar` and `vector` are means over pairs, as in a meson measurement. */
export function termsOf<Found>(tag: string, find: (name: string) => Found | undefined): (Found | undefined)[] {
  const found = find(tag);
  const alias = canonicalChannel(tag);
  if (found || (alias !== 'pseudoscalar' && alias !== 'vector')) return [found];
  return gammaPairs(alias).map((pair) => find(pair.join('/')));
}

export function meanOf([first, ...others]: Sample[][]): Sample[] {
  if (others.length === 0) return first;
  return first.map((sample, row) => {
    const terms = [sample, ...others.map((samples) => samples[row])];
    if (terms.some((term) => term?.re.length !== sample.re.length)) {
      throw new Failure(`the correlators that make up ${quoted(sample.channel)} differ in shape`);
    }
    const mean = (part: 're' | 'im') =>
      Array.from(sample.re, (_, t) => terms.reduce((sum, term) => sum + (term[part]?.[t] ?? 0), 0) / terms.length);
    return { ...sample, re: mean('re'), im: mean('im') };
  });
}
