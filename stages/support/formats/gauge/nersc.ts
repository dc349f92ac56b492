/** The NERSC archive format: lines of `KEY = value`, then the links in standard order. */
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { square } from '../../powers.js';
import { bytesAt, type Content } from '../content.js';
import { nerscChecksum, parseHex } from './checksums.js';
import { checkedLattice, otherGroup, requireExactSize } from './layout.js';
import type { Encoding, Candidate, FileLayout, StatedMean } from './layout.js';

const LONGEST_HEADER = 2 ** 20;

/** A header may repeat other keys with different values, but not these, which decide how the links are read. */
const UNIQUE_KEYS = /^(DATATYPE|DIMENSION_\d|FLOATING_POINT|CHECKSUM)$/;

type Header = Map<string, string>;

function readHeader(content: Content): { header: Header; offset: number } {
  for (const length of [2 ** 12, LONGEST_HEADER]) {
    const text = bytesAt(content, 0, length).toString('latin1');
    const end = /^[ \t]*END_HEADER[ \t\r]*\n/m.exec(text);
    if (end) return { header: parseHeader(text.slice(0, end.index)), offset: end.index + end[0].length };
  }
  throw new Failure('the NERSC header has no END_HEADER line: the file is truncated or damaged; copy it again');
}

function parseHeader(text: string): Header {
  const header: Header = new Map();
  for (const line of text.split('\n')) {
    const equals = line.indexOf('=');
    if (equals < 0) continue;
    const key = line.slice(0, equals).trim();
    const value = line.slice(equals + 1).trim();
    const earlier = header.get(key);
    if (earlier && earlier !== value && UNIQUE_KEYS.test(key)) {
      throw new Failure(`the NERSC header gives ${key} twice, as ${quoted(earlier)} and ${quoted(value)}`);
    }
    header.set(key, value);
  }
  return header;
}

function required(header: Header, key: string): string {
  const value = header.get(key);
  if (!value) throw new Failure(`the NERSC header has no ${key}`);
  return value;
}

function rowsOf(header: Header): 2 | 3 {
  const type = required(header, 'DATATYPE');
  if (type.toUpperCase() === '4D_SU3_GAUGE') return 2;
  if (type.toUpperCase() === '4D_SU3_GAUGE_3X3') return 3;
  const colours = /_SU(\d+)_/.exec(type)?.[1] ?? '3';
  const what = colours === '3' ? '' : `, an SU(${colours}) field`;
  throw new Failure(`DATATYPE is ${quoted(type)}${what}; only SU(3) is read, as 4D_SU3_GAUGE or 4D_SU3_GAUGE_3x3`);
}

/** Writers disagree on what plain IEEE32 and IEEE64 mean. Only in the right byte order is a row a unit vector. */
function looksLittleEndian(start: Buffer, precision: number): boolean {
  const size = precision / 8;
  const miss = (littleEndian: boolean) => {
    const view = new DataView(start.buffer, start.byteOffset);
    let norm = 0;
    for (let at = 0; at < 6 * size && at + size <= start.length; at += size) {
      norm += square(size === 4 ? view.getFloat32(at, littleEndian) : view.getFloat64(at, littleEndian));
    }
    return Number.isNaN(norm) ? Infinity : Math.abs(norm - 1);
  };
  return miss(true) < 1e-3 && miss(true) < miss(false);
}

function encodingOf(header: Header, start: Buffer): Encoding {
  const rows = rowsOf(header);
  const name = header.get('FLOATING_POINT') || 'IEEE32BIG';
  const match = /^IEEE(32|64)(BIG|LITTLE)?$/.exec(name.toUpperCase());
  if (!match) throw new Failure(`FLOATING_POINT is ${quoted(name)}, not IEEE32 or IEEE64 with BIG, LITTLE or neither`);
  const precision = match[1] === '32' ? 32 : 64;
  return { rows, precision, littleEndian: match[2] ? match[2] === 'LITTLE' : looksLittleEndian(start, precision) };
}

/** The tolerance is Grid's 1e-5, or 1e-4 for a value that is given to at most four decimals. */
function stated(header: Header, key: string): StatedMean | undefined {
  const text = header.get(key);
  if (!text) return undefined;
  const value = Number(text.replace(/d/i, 'e'));
  if (Number.isNaN(value) && !/nan/i.test(text)) throw new Failure(`${key} is ${quoted(text)}, which is not a number`);
  return { value, tolerance: /\.\d{1,4}$/.test(text) ? 1e-4 : 1e-5 };
}

function checksumsOf(header: Header, { littleEndian }: Encoding): FileLayout['checksums'] {
  const text = header.get('CHECKSUM');
  if (!text) return [];
  const stored = parseHex(text);
  if (stored === undefined) throw new Failure(`CHECKSUM is ${quoted(text)}, which is not a 32-bit number in hex`);
  const advice = stored === 0 ? 'if its writer took no checksum, delete the CHECKSUM line' : undefined;
  return [{ sum: nerscChecksum(littleEndian), stored: [stored], advice }];
}

export function nerscCandidates(content: Content, start: Buffer): Candidate[] {
  if (!/^\s*BEGIN_HEADER/.test(start.toString('latin1'))) return [];
  const { header, offset } = readHeader(content);
  const encoding = encodingOf(header, bytesAt(content, offset, 48));
  const extents = [1, 2, 3, 4].map((axis) => Number(required(header, `DIMENSION_${axis}`)));
  const lattice = checkedLattice(extents, 'the NERSC header');
  const layout = (): FileLayout => {
    // Until 2021 Grid labelled every group SU3.
    const group = otherGroup(content.size - offset, lattice, encoding.precision);
    if (group) throw new Failure(`the header says SU(3), but ${group}; or else the file is truncated`);
    requireExactSize(content.size, offset, lattice, encoding);
    return {
      format: 'nersc',
      lattice,
      offset,
      ...encoding,
      checksums: checksumsOf(header, encoding),
      plaquette: stated(header, 'PLAQUETTE'),
      linkTrace: stated(header, 'LINK_TRACE'),
      header: Object.fromEntries(header),
    };
  };
  return [{ lattice, layout }];
}
