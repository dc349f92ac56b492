/** What the reader of each format finds in a header: where the links lie, and the values to check them against. */
import { Failure } from '../../../../schemas/errors.js';
import type { Lattice } from '../../../../schemas/lattice.js';
import { formatLattice, volume } from '../../lattice/geometry.js';
import { cutOff, grouped } from '../content.js';
import type { Checksum } from './checksums.js';

export type GaugeFormat = 'nersc' | 'ildg' | 'scidac' | 'milc' | 'openqcd' | 'ddalphaamg';

export type Precision = 32 | 64;

export interface Encoding {
  precision: Precision;
  littleEndian: boolean;
  /** Rows stored of each matrix. */
  rows: 2 | 3;
}

/** A mean that the header states. If it is `advisory`, a mismatch is a warning and not an error. */
export interface StatedMean {
  value: number;
  tolerance: number;
  advisory?: boolean;
  /** The likely causes of a mismatch. */
  advice?: string;
}

export interface FileLayout extends Encoding {
  format: GaugeFormat;
  lattice: Lattice;
  /** Where the first link starts. The others follow with no gaps. */
  offset: number;
  /** The index 4 site + μ of the file's nth matrix. It is absent for the standard order, in which that is n. */
  place?: (n: number) => number;
  /** Every checksum that the file has, with what it stores. */
  checksums: { sum: Checksum; stored: number[]; advice?: string }[];
  plaquette?: StatedMean;
  linkTrace?: StatedMean;
  header: Record<string, string>;
  warnings?: string[];
}

/** One way to read a header. `layout` is computed on demand, since finding a gzipped file's size takes a whole pass. */
export interface Candidate {
  lattice: Lattice;
  /** Set where the first links already show open boundaries. */
  open?: boolean;
  /** Throws if the file does not hold all that its header describes. */
  layout(): FileLayout;
}

export const matrixBytes = ({ precision, rows }: Pick<Encoding, 'precision' | 'rows'>) => (6 * rows * precision) / 8;

export const dataBytes = (lattice: Lattice, encoding: Pick<Encoding, 'precision' | 'rows'>) =>
  4 * volume(lattice) * matrixBytes(encoding);

const LONGEST_EXTENT = 4096;

export const isExtent = (extent: number) => Number.isInteger(extent) && extent >= 1 && extent <= LONGEST_EXTENT;

export function checkedLattice(extents: number[], where: string): Lattice {
  if (extents.length === 4 && extents.every(isExtent)) return extents as Lattice;
  throw new Failure(
    `${where} gives the extents ${extents.slice(0, 8).join('x')}, not four whole numbers from 1 to ${LONGEST_EXTENT}`,
  );
}

/** For the formats whose links run to the end of the file. */
export function requireExactSize(size: number, offset: number, lattice: Lattice, encoding: Encoding): void {
  const needed = offset + dataBytes(lattice, encoding);
  if (size < needed) throw cutOff(size, needed);
  if (size > needed) {
    throw new Failure(
      `the file has ${grouped(size)} bytes, but its header (${formatLattice(lattice)}, ${encoding.precision}-bit, ` +
        `${encoding.rows} rows) calls for ${grouped(needed)}; the header is wrong, or something was appended`,
    );
  }
}

/** If these bytes are the size of an SU(N) field with N ≠ 3, a clause that says so, to end a message with. */
export function otherGroup(bytes: number, lattice: Lattice, precision: Precision): string | undefined {
  const entries = bytes / (volume(lattice) * precision);
  const colours = [2, 4, 5, 6, 7, 8].find((N) => entries === N * N);
  return colours === undefined
    ? undefined
    : `the data have the size of an SU(${colours}) field, and only SU(3) is read`;
}
