/** Reads the correlators of one file, whose format is told by its content. */
import { Failure } from '../../../../schemas/errors.js';
import { decodeFile, decodeText, quoted, WESTERN } from '../../../../schemas/text.js';
import type { InputFile } from '../../stage.js';
import { bytesAt, contentOf, rejectImpostor, type Content } from '../content.js';
import { isHadronsFlow, isHadronsXmlFlow, readHadronsFlow, readHadronsXmlFlow } from '../flow/hadrons.js';
import { isOpenQcdFlow, readOpenQcdFlow } from '../flow/openqcd.js';
import { isGradflow, readFlowTable } from '../flow/table.js';
import { isHdf5, readingHdf5 } from '../hdf5.js';
import { wholeFile, type Budget } from '../limits.js';
import { isChroma, readChroma } from './chroma.js';
import { readDatasets } from './datasets.js';
import { isGpt, readGpt } from './gpt.js';
import { isHadronsXml, readHadronsXml } from './hadrons-xml.js';
import { isHirep, readHirep } from './hirep.js';
import { isMilc, readMilc } from './milc.js';
import { isNpy, readNpy } from './npy.js';
import { isPyerrors, readPyerrors } from './pyerrors.js';
import type { Reading, Sample } from './sample.js';
import { readTable } from './table/read.js';
import { isOnlinemeas, readOnlinemeas } from './tmlqcd.js';
import { rootName } from './xml.js';

interface Format<Input> {
  name: string;
  is(input: Input): boolean;
  read(input: Input, reading: Reading, budget: Budget): Sample[];
}

const readHdf5 = (content: Content, reading: Reading, budget: Budget) =>
  readingHdf5(content, (file) =>
    (isHadronsFlow(file, reading) ? readHadronsFlow : readDatasets)(file, reading, budget),
  );

/** Of these, only the chosen arrays are read. The others are held in memory whole. */
const ARRAY_FORMATS: Format<Content>[] = [
  { name: 'HDF5', is: isHdf5, read: readHdf5 },
  { name: 'NumPy .npy', is: isNpy, read: readNpy },
  { name: 'openQCD ms.dat', is: isOpenQcdFlow, read: readOpenQcdFlow },
];

const STRUCTURED_FORMATS: Format<string>[] = [
  { name: 'Chroma hadspec XML', is: isChroma, read: readChroma },
  { name: 'Hadrons XML', is: isHadronsXmlFlow, read: readHadronsXmlFlow },
  { name: 'Hadrons XML', is: isHadronsXml, read: readHadronsXml },
  { name: 'pyerrors JSON', is: isPyerrors, read: readPyerrors },
];

/** A study that says which lines or columns to take reads these as plain tables. */
const LINE_FORMATS: Format<string>[] = [
  { name: 'MILC corrfile', is: isMilc, read: readMilc },
  { name: 'HiRep log', is: isHirep, read: readHirep },
  { name: 'tmLQCD onlinemeas', is: isOnlinemeas, read: readOnlinemeas },
];

function readText(text: string, reading: Reading, budget: Budget): Sample[] {
  const asTable = Boolean(reading.skip) || Object.values(reading.columns ?? {}).some(Boolean);
  const format = [...STRUCTURED_FORMATS, ...(asTable ? [] : LINE_FORMATS)].find(({ is }) => is(text));
  if (format) return format.read(text, reading, budget);
  if (rootName(text) !== undefined) throw new Failure("this XML is neither Chroma's hadspec nor a result of Hadrons");
  if (/^\s*\{\s*"/.test(text)) throw new Failure('this JSON is not that of pyerrors, which has "obsdata"');
  if (isOnlinemeas(text)) {
    reading.warn(
      "this is tmLQCD's onlinemeas, whose fifth column is the backward half; without columns, both are read",
    );
  }
  return readFlowTable(text, reading) ?? readTable(text, reading);
}

/** A guess at the code page matters only where it names a channel, and accented Latin letters are no guess. */
function warnOfLetters(samples: Sample[], guessed: string, { tag, warn }: Reading): void {
  const doubtful = guessed === WESTERN ? /[^\p{ASCII}À-ÖØ-öø-ÿ]|\P{ASCII}{3}/u : /\P{ASCII}/u;
  const name = tag ? undefined : samples.find(({ channel }) => doubtful.test(channel))?.channel;
  if (name === undefined) return;
  warn(`the file is not in UTF-8, and a name is read as ${quoted(name)}; confirm or correct encoding: ${guessed}`);
}

function readContent(content: Content, reading: Reading, budget: Budget): Sample[] {
  const arrays = ARRAY_FORMATS.find(({ is }) => is(content));
  if (arrays) return arrays.read(content, reading, budget);
  rejectImpostor(content);
  const start = bytesAt(content, 0, 4096);
  const gpt = isGpt(content);
  if (!gpt && start[0] === 0x80 && start[1] <= 5) {
    throw new Failure(
      'this is a Python pickle, which could run code and is never read; save the array with numpy.save',
    );
  }
  if (!gpt && decodeText(start).includes('\0')) {
    throw new Failure("this is neither text nor HDF5, NumPy's .npy or gpt's corr_io; see docs/formats.md");
  }
  if (gpt) return readGpt(content, reading);
  const words = [reading.tag ?? [], Object.values(reading.columns ?? {})].flat(2).map(String);
  const { text, guessed } = decodeFile(wholeFile(content), reading.encoding, words);
  const found = readText(text, reading, budget);
  if (guessed) warnOfLetters(found, guessed, reading);
  return found;
}

/** The files of one import share a `budget`. */
export function readCorrelators(file: InputFile, reading: Reading, budget: Budget): Sample[] {
  const samples = readContent(budget.open(file), reading, budget);
  budget.add(samples);
  return samples;
}

/** The name of the format of a file that can be read. */
export function formatOf(file: InputFile): string {
  const content = contentOf(file);
  const arrays = ARRAY_FORMATS.find(({ is }) => is(content));
  if (arrays || isGpt(content)) return arrays?.name ?? 'gpt corr_io';
  const text = decodeText(bytesAt(content, 0, content.size));
  return (
    [...STRUCTURED_FORMATS, ...LINE_FORMATS].find(({ is }) => is(text))?.name ??
    (isGradflow(text) ? 'tmLQCD gradflow' : 'text table')
  );
}
