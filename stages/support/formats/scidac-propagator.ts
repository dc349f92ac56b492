/**
 * A 4D propagator as Hadrons saves and loads it: LIME records around big-endian doubles, in the order
 * [t][z][y][x][sink spin][source spin][sink colour][source colour][re, im]. It always has twelve columns, and column
 * 3 × source spin + source colour is one spinor at every site. Files are read and written a block of sites at a time.
 */
import { Failure } from '../../../schemas/errors.js';
import type { Lattice } from '../../../schemas/lattice.js';
import { SPINOR } from '../data/propagator.js';
import { volume } from '../lattice/geometry.js';
import type { InputFile } from '../stage.js';
import { bytesAt, grouped } from './content.js';
import { hex, parseHex, scidacChecksum, viewOf } from './gauge/checksums.js';
import {
  BEGINS_MESSAGE,
  element,
  ENDS_MESSAGE,
  holdsField,
  limeHeader,
  limeRecords,
  limeText,
  scidacChecksumRecord,
} from './gauge/lime.js';
import { xmlDocument } from './xml-text.js';

export const COLUMNS = 12;
const SITE_BYTES = 8 * SPINOR * COLUMNS;
const SITES_IN_BLOCK = 2048;

export const propagatorBytes = (lattice: Lattice) => SITE_BYTES * volume(lattice);

/** Spinors on consecutive sites from `firstSite` on. The column is zero elsewhere. */
interface Column {
  firstSite: number;
  values: Float64Array;
}

/** For each column, the byte within a site at which each of a spinor's 24 numbers begins. */
const OFFSETS = Array.from({ length: COLUMNS }, (_, column) =>
  Int32Array.from({ length: SPINOR }, (_, n) => {
    const spins = 4 * Math.floor(n / 6) + Math.floor(column / 3);
    const colours = 3 * (Math.floor(n / 2) % 3) + (column % 3);
    return 16 * (9 * spins + colours) + 8 * (n % 2);
  }),
);

/** Grid's reader aborts if any number is missing from these records, and warns if any text is. */
function* headerRecords(lattice: Lattice): Generator<Uint8Array> {
  const zeros = 'data_start link_trace plaquette checksum scidac_checksuma scidac_checksumb sequence_number';
  const blanks = 'hdr_version storage_format data_type ensemble_id ensemble_label ildg_lfn';
  const all = (names: string, value: string | number) =>
    Object.fromEntries(names.split(' ').map((one) => [one, value]));
  const format = {
    nd: 4,
    dimension: { elem: lattice },
    boundary: { elem: lattice.map(() => 'PERIODIC') },
    ...all(zeros, 0),
    ...all(blanks, ''),
    ...all('creator_hardware creation_date archive_date', 'unknown'),
    creator: 'zedtwo',
    floating_point: 'IEEE64BIG',
  };
  const record = {
    version: 1,
    date: 'unknown',
    recordtype: 0,
    datatype: 'GRID_D_SpinMatrix4_ColourMatrix3',
    precision: 'D',
    colors: 3,
    spins: 4,
    typesize: SITE_BYTES,
    datacount: 1,
  };
  const origin = all('name moduleName moduleType moduleXml', '');
  const alone = BEGINS_MESSAGE | ENDS_MESSAGE;
  yield limeText('scidac-file-xml', xmlDocument('hadronsFieldIo', { creator: 'zedtwo' }), alone);
  yield limeText('grid-format', xmlDocument('FieldMetaData', format), BEGINS_MESSAGE);
  yield limeText('scidac-record-xml', xmlDocument('GenericFieldMetadata', origin));
  yield limeText('scidac-private-record-xml', xmlDocument('scidacRecord', record));
}

/** Yields the bytes of a file, piece by piece. Columns that are not given are zero. */
export function* writePropagator(lattice: Lattice, columns: (Column | undefined)[]): Generator<Uint8Array> {
  yield* headerRecords(lattice);
  yield limeHeader('ildg-binary-data', propagatorBytes(lattice));
  const sum = scidacChecksum(SITE_BYTES);
  for (let first = 0, sites = volume(lattice); first < sites; first += SITES_IN_BLOCK) {
    const end = Math.min(sites, first + SITES_IN_BLOCK);
    const bytes = new Uint8Array((end - first) * SITE_BYTES);
    const view = viewOf(bytes);
    for (const [place, column] of columns.entries()) {
      if (!column) continue;
      const { firstSite, values } = column;
      const offsets = OFFSETS[place];
      const endOfBoth = Math.min(end, firstSite + values.length / SPINOR);
      for (let site = Math.max(first, firstSite); site < endOfBoth; site++)
        for (let n = 0; n < SPINOR; n++)
          view.setFloat64((site - first) * SITE_BYTES + offsets[n], values[(site - firstSite) * SPINOR + n]);
    }
    sum.add(bytes);
    yield bytes;
  }
  yield scidacChecksumRecord(sum);
}

/**
 * Yields the first `count` columns, a block of sites at a time. The checksum is verified after the last block, so nothing
 * may be used until the generator has ended.
 */
export function* readPropagator(file: InputFile, lattice: Lattice, count = COLUMNS): Generator<Float64Array[]> {
  const records = [...limeRecords({ ...file, gzipped: false })];
  const data = records.find(holdsField);
  const checksum = records.find(({ type }) => type === 'scidac-checksum');
  if (!data || !checksum) throw new Failure(`the file has no record with its ${data ? 'checksum' : 'data'}`);
  if (data.length !== propagatorBytes(lattice))
    throw new Failure(`the file has ${grouped(data.length)} bytes of data, not ${grouped(propagatorBytes(lattice))}`);
  const sum = scidacChecksum(SITE_BYTES);
  for (let first = 0, sites = volume(lattice); first < sites; first += SITES_IN_BLOCK) {
    const inBlock = Math.min(SITES_IN_BLOCK, sites - first);
    const bytes = bytesAt(file, data.offset + first * SITE_BYTES, inBlock * SITE_BYTES);
    const view = viewOf(bytes);
    sum.add(bytes);
    yield OFFSETS.slice(0, count).map((offsets) => {
      const values = new Float64Array(inBlock * SPINOR);
      for (let site = 0; site < inBlock; site++)
        for (let n = 0; n < SPINOR; n++) values[site * SPINOR + n] = view.getFloat64(site * SITE_BYTES + offsets[n]);
      return values;
    });
  }
  const stated = hex(['suma', 'sumb'].map((name) => parseHex(element(checksum, name) ?? '') ?? 0));
  if (stated !== hex(sum.value()))
    throw new Failure(`the file's data have the checksum ${hex(sum.value())}, but it states ${stated}`);
}
