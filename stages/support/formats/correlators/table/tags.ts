/** Tags that differ only in letter case: `pion` and `Pion` are one correlator, but `Ds` and `ds` may be two. */
import { groupBy } from '../../../../../schemas/collections.js';
import { Failure } from '../../../../../schemas/errors.js';
import { quoted } from '../../../../../schemas/text.js';
import { meanAndError } from '../../../statistics/mean-and-error.js';
import type { Row } from '../numbers.js';
import { chooseTags, NeedsKeys, type Reading, type Sample } from '../sample.js';

type Read = (rows: Row[], channel: string) => Sample[];

/** Two correlators of one ensemble have the same configurations, and other values. */
function seemOne(a: Sample[], b: Sample[]): boolean {
  if (a[0].re.length !== b[0].re.length) return false;
  if (a[0].trajectory !== undefined) {
    const numbers = new Set(a.map(({ trajectory }) => trajectory));
    return !b.some(({ trajectory }) => numbers.has(trajectory));
  }
  if (a.length === 1 && b.length === 1) return false;
  return Array.from(a[0].re).every((_, t) => {
    const [x, y] = [a, b].map((samples) => meanAndError(samples.map(({ re }) => re[t])));
    // Where one has few samples, the scatter of the other stands for its own.
    const scatter = Math.max(x.error * Math.sqrt(a.length) || 0, y.error * Math.sqrt(b.length) || 0);
    return Math.abs(x.mean - y.mean) <= 6 * scatter * Math.sqrt(1 / a.length + 1 / b.length);
  });
}

function samplesOrNone(rows: Row[], tag: string, read: Read): Sample[] | undefined {
  try {
    return read(rows, tag);
  } catch (error) {
    if (error instanceof Failure) return undefined;
    throw error;
  }
}

export function taggedSamples(groups: Map<string, Row[]>, reading: Reading, read: Read): Sample[] {
  const rowsOf = (tag: string) => groups.get(tag) ?? [];
  const alike = groupBy(groups.keys(), (tag) => tag.toLowerCase());
  const spellings = (tag: string) => alike.get(tag.toLowerCase()) ?? [];
  if (reading.tagCase === 'merge') {
    const firsts = [...alike.values()].map(([first]) => first);
    const merged = (tag: string) =>
      spellings(tag)
        .flatMap(rowsOf)
        .sort((a, b) => a.line - b.line);
    return chooseTags(firsts, reading).flatMap(([channel, tag]) => read(merged(tag), channel));
  }
  return chooseTags([...groups.keys()], reading).flatMap(([channel, tag]) => {
    const samples = read(rowsOf(tag), channel);
    for (const other of reading.tagCase ? [] : spellings(tag).filter((one) => one !== tag)) {
      const theirs = samplesOrNone(rowsOf(other), other, read);
      if (!theirs || !seemOne(samples, theirs)) continue;
      const message =
        `line ${rowsOf(other)[0].line}: ${quoted(other)} (${theirs.length} samples) seems to be the same correlator as ` +
        `${quoted(tag)} (${samples.length}) in another letter case; set tagCase: merge, or distinct`;
      // With as many samples each, they may be source and sink exchanged, such as sS and Ss.
      if (theirs.length !== samples.length) throw new NeedsKeys(message, { tagCase: 'merge' });
      reading.warn(message);
    }
    return samples;
  });
}
