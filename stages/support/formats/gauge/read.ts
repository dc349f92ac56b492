/** Reads a gauge file of any format, recognised by its content, and verifies all that the file says about itself. */
import { Failure } from '../../../../schemas/errors.js';
import type { Lattice } from '../../../../schemas/lattice.js';
import type { GaugeField } from '../../data/gauge-field.js';
import { formatLattice, volume } from '../../lattice/geometry.js';
import { linkTrace, plaquette, polyakovLoop } from '../../lattice/observables.js';
import { MATRIX } from '../../lattice/su3.js';
import type { InputFile } from '../../stage.js';
import { bytesAt, rejectImpostor, type Content } from '../content.js';
import { Budget } from '../limits.js';
import { hex } from './checksums.js';
import { limeCandidates } from './ildg.js';
import type { GaugeFormat, Candidate, FileLayout, Precision, StatedMean } from './layout.js';
import { checkLinks, flipTimeBoundary, streamLinks, type TimeBoundary } from './links.js';
import { milcCandidates } from './milc.js';
import { nerscCandidates } from './nersc.js';
import { openQcdCandidates } from './openqcd.js';

/** What a file holds. The means are of the links as stored. */
export type GaugeInfo = {
  format: GaugeFormat;
  lattice: Lattice;
  precision: Precision;
  byteOrder: 'big' | 'little';
  rows: 2 | 3;
  gzipped: boolean;
  /** Each has been verified. The list is empty if the file has none. */
  checksums: { type: string; value: string }[];
  plaquette: number;
  plaquetteByPlane: Record<string, number>;
  linkTrace: number;
  polyakovLoop: [number, number];
  unitarity: number;
  timeBoundary: TimeBoundary;
  /** The means that change when a folded-in fermion sign is taken out. */
  signRemoved?: { linkTrace: number; polyakovLoop: [number, number] };
  header: Record<string, string>;
  warnings: string[];
};

export interface GaugeFile {
  /** As stored, but for a folded-in fermion sign, which is removed. */
  field: GaugeField;
  info: GaugeInfo;
}

/** A typed array holds at most 2³² numbers on Node 20. */
const MOST_SITES = Math.floor(2 ** 32 / (4 * MATRIX));

/** A cold configuration compresses a thousandfold, so a file of any size may inflate to this many bytes. */
const SPARE_BYTES = 200e6;

const openGaugeFile = (file: InputFile) => new Budget(SPARE_BYTES).open(file);

/** Each returns no candidate for a file of another format, and several if only the links can tell them apart. */
const formats: ((content: Content, start: Buffer, given?: Lattice) => Candidate[])[] = [
  nerscCandidates,
  limeCandidates,
  milcCandidates,
  openQcdCandidates,
];

function candidatesOf(content: Content, given?: Lattice): Candidate[] {
  rejectImpostor(content);
  const start = bytesAt(content, 0, 512);
  for (const format of formats) {
    const candidates = format(content, start, given);
    if (candidates.length === 0) continue;
    const matching = candidates.filter(({ lattice }) => !given || formatLattice(given) === formatLattice(lattice));
    if (!given || matching.length > 0) return matching;
    throw new Failure(
      `the file's lattice is ${formatLattice(candidates[0].lattice)}, not ${formatLattice(given)} as expected; ` +
        'all the configurations of an ensemble must have one lattice size',
    );
  }
  throw new Failure(
    'this is not a gauge file in a known format: NERSC, ILDG, SciDAC, MILC, openQCD or DDalphaAMG, plain or gzipped',
  );
}

function allocate(lattice: Lattice): Float64Array {
  const name = formatLattice(lattice);
  if (volume(lattice) > MOST_SITES)
    throw new Failure(`a ${name} configuration is past the limit of ${MOST_SITES} sites`);
  try {
    return new Float64Array(4 * MATRIX * volume(lattice));
  } catch {
    throw new Failure(
      `a ${name} configuration needs ${((576 * volume(lattice)) / 1e9).toFixed(1)} GB, more memory than is free`,
    );
  }
}

function verifyChecksums({ checksums }: FileLayout): GaugeInfo['checksums'] {
  return checksums.map(({ sum, stored, advice }) => {
    const value = hex(stored);
    const computed = hex(sum.value());
    if (value === computed || (sum.variant && value === hex(sum.variant()))) return { type: sum.name, value };
    throw new Failure(
      `${sum.name} checksum mismatch: the file stores ${value}, but its data give ${computed}; ` +
        `it is damaged, so copy it again${advice ? ` (${advice})` : ''}`,
    );
  });
}

/** Checks a mean that the header states, and returns any warning. A checksum would miss words in the wrong order. */
function compare(name: string, computed: number[], stated?: StatedMean): string[] {
  if (!stated || computed.some((value) => Math.abs(value - stated.value) <= stated.tolerance)) return [];
  const message = `the header gives the ${name} ${stated.value}, but the links give ${computed[0].toPrecision(10)}`;
  if (stated.advisory) return [message];
  throw new Failure(
    `${message}; ${stated.advice ?? 'the file is damaged, or has the header of another configuration'}`,
  );
}

const signDependent = (field: GaugeField) => ({ linkTrace: linkTrace(field), polyakovLoop: polyakovLoop(field) });

function readLayout(content: Content, layout: FileLayout, links: Float64Array): GaugeFile {
  const { format, lattice, precision, rows, header } = layout;
  const field = { lattice, links };
  streamLinks(content, layout, links);
  const checksums = verifyChecksums(layout);
  const checked = checkLinks(field);
  const { mean, byPlane } = plaquette(field);
  const info: GaugeInfo = {
    format,
    lattice,
    precision,
    byteOrder: layout.littleEndian ? 'little' : 'big',
    rows,
    gzipped: content.gzipped,
    checksums,
    plaquette: mean,
    plaquetteByPlane: byPlane,
    ...signDependent(field),
    ...checked,
    header,
    warnings: [...(layout.warnings ?? []), ...compare('plaquette', [mean], layout.plaquette)],
  };
  if (checked.timeBoundary === 'antiperiodic') {
    flipTimeBoundary(field);
    info.signRemoved = signDependent(field);
    info.warnings.push('an antiperiodic fermion sign is folded into the time links of the last slice; it is removed');
  }
  compare('link trace', [info.linkTrace, info.signRemoved?.linkTrace ?? NaN], layout.linkTrace);
  return { field, info };
}

/** Reads the file as the first candidate that passes every check. */
function readFirst(content: Content, candidates: Candidate[]): GaugeFile {
  let links: Float64Array | undefined;
  let failure: Failure | undefined;
  for (const candidate of candidates) {
    const layout = candidate.layout();
    try {
      return readLayout(content, layout, (links ??= allocate(layout.lattice)));
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
      failure ??= error;
    }
  }
  throw failure;
}

/** `given` supplies the extents of a file that states none, and must equal those of one that does. */
export function readGaugeFile(file: InputFile, given?: Lattice): GaugeFile {
  const content = openGaugeFile(file);
  return readFirst(content, candidatesOf(content, given));
}

export const openBoundaries = () =>
  new Failure(
    'this configuration has open boundaries in time (its last time links are zero), but shifts, sources, folding and fits ' +
      'all assume periodic time; it can only be inspected, with zedtwo gauge info',
  );

/**
 * The extents of a field for a study, from the header alone. Only an openQCD or DDalphaAMG file with X ≠ Z is
 * read whole, since those headers look alike and give the extents in different orders.
 */
export function peekLattice(file: InputFile, given?: Lattice): Lattice {
  const content = openGaugeFile(file);
  const candidates = candidatesOf(content, given);
  if (candidates[0].open) throw openBoundaries();
  if (!content.gzipped) candidates[0].layout();
  const agree = new Set(candidates.map(({ lattice }) => formatLattice(lattice))).size === 1;
  return agree ? candidates[0].lattice : readFirst(content, candidates).info.lattice;
}
