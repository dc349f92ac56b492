/**
 * A log of HiRep. Among other lines, `conf #3 mass=-0.75 DEFAULT_SEMWALL TRIPLET g5= ` is followed by T numbers, which
 * count from the source. Imaginary parts have lines of their own.
 */
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { linesOf, requireTextWithinLimit } from '../limits.js';
import { numbering, type Configuration } from './hirep-numbering.js';
import { printedNumber, requireWholeLastNumber } from './numbers.js';
import { chosenSamples, type Reading, type Sample } from './sample.js';

export const isHirep = (text: string) => /^\[(MAIN|GEOMETRY\w*|SYSTEM)\]\[-?\d+\]/m.test(text.slice(0, 2 ** 20));

/** The label ends at the last equals sign, since it may hold one itself, as `DIRICHLET_SEMWALL dt=2 TRIPLET g5` does. */
const CORRELATOR = /^\[MAIN\]\[-?\d+\]conf #(\d+) mass=(\S+) ([^[]{1,400})=/;

interface Numbers {
  line: number;
  text: string;
}

interface Entry {
  name: string;
  configuration: Configuration;
  T: number;
  re: Numbers;
  im?: Numbers;
}

/** Such as `m-0.75/DEFAULT_SEMWALL/TRIPLET/g5`, with `/p0_0_1` at the end where momenta were measured. */
const nameOf = (mass: string, label: string) =>
  [
    `m${Number(mass)}`,
    ...label
      .replace(/momentum\((.*)\)/, (_, p) => `p${p.replaceAll(',', '_')}`)
      .trim()
      .split(/\s+/),
  ]
    .map((word) => word.replace(/_(re|im)$/, ''))
    .join('/');

function entriesOf(lines: string[], { warn }: Reading): Entry[] {
  const entries: Entry[] = [];
  const latest = new Map<string, Entry>();
  let configuration: Configuration = { line: 1 };
  let T = NaN;
  for (const [index, text] of lines.entries()) {
    const line = index + 1;
    T = Number(/^\[\w+\]\[-?\d+\]global size is (\d+)x/i.exec(text)?.[1] ?? T);
    const file = /^\[MAIN\]\[-?\d+\]Configuration from (\S+)/.exec(text)?.[1];
    if (file) configuration = { line, file };
    const [head, counter, mass, label] = CORRELATOR.exec(text) ?? [];
    if (!head) continue;
    if ((configuration.counter ??= Number(counter)) !== Number(counter))
      configuration = { line, counter: Number(counter) };
    const name = nameOf(mass, label);
    const numbers = { line, text: text.slice(head.length) };
    const real = latest.get(name);
    if (!/_im(\s|$)/.test(label)) {
      entries.push({ name, configuration, T, re: numbers });
      latest.set(name, entries[entries.length - 1]);
    } else if (real?.configuration === configuration && !real.im) real.im = numbers;
    else throw new Failure(`line ${line}: no real part comes before these imaginary parts; the log is damaged`);
  }
  if (entries.length === 0) throw new Failure('this log of HiRep has no correlators, in lines with "conf #… mass=…"');
  if (configuration.counter === undefined) {
    warn(`line ${configuration.line}: the log ends before any correlator of this configuration, so it may be cut off`);
  }
  return entries;
}

/** Correlators on a lattice that is extended in time have a multiple of T slices. */
function numbersOf({ line, text }: Numbers, T: number): number[] {
  const words = text.trim().split(/\s+/);
  if (T > 0 && words.length % T !== 0) {
    throw new Failure(`line ${line}: there are ${words.length} values, and T = ${T}; the log is cut off or damaged`);
  }
  return words.map((word) => printedNumber(word, `line ${line}`));
}

export function readHirep(text: string, reading: Reading): Sample[] {
  requireTextWithinLimit('words', text, /\s+/);
  const lines = linesOf(text);
  if (/^\[MAIN\]\[-?\d+\]conf #\d+ mass=/.test(lines[lines.length - 1])) requireWholeLastNumber(lines);
  const entries = entriesOf(lines, reading);
  const numbers = numbering([...new Set(entries.map(({ configuration }) => configuration))], reading);
  const complex = new Set(entries.filter(({ im }) => im).map(({ name }) => name));
  const last = entries[entries.length - 1];
  return chosenSamples(entries, reading, (entry) => {
    const { name, configuration, T } = entry;
    const re = numbersOf(entry.re, T);
    const im = entry.im && numbersOf(entry.im, T);
    const where = `line ${entry.re.line}`;
    if (im ? im.length !== re.length : complex.has(name)) {
      const cause = entry === last ? 'cut off' : 'damaged';
      throw new Failure(`${where}: the imaginary parts of ${quoted(name, 80)} are not all there; the log is ${cause}`);
    }
    return { where, re, im, ...numbers.get(configuration), fromSource: true };
  });
}
