/** Writes a field as NERSC or ILDG, big-endian, a block at a time. The same field always gives the same bytes. */
import type { GaugeField } from '../../data/gauge-field.js';
import { linkTrace, plaquette } from '../../lattice/observables.js';
import { MATRIX } from '../../lattice/su3.js';
import { xmlDocument } from '../xml-text.js';
import { hex, nerscChecksum, scidacChecksum, viewOf } from './checksums.js';
import { dataBytes, matrixBytes, type Encoding } from './layout.js';
import { BEGINS_MESSAGE, ENDS_MESSAGE, limeHeader, limeText, scidacChecksumRecord } from './lime.js';
import { BLOCK } from './links.js';

export interface Writing extends Pick<Encoding, 'precision' | 'rows'> {
  trajectory: number;
  /** The name of the ensemble. */
  label: string;
}

function* linkBlocks({ links }: GaugeField, writing: Writing): Generator<Uint8Array> {
  const { precision, rows } = writing;
  for (let first = 0, count = links.length / MATRIX; first < count; first += BLOCK) {
    const bytes = new Uint8Array(Math.min(BLOCK, count - first) * matrixBytes(writing));
    const view = viewOf(bytes);
    for (let at = MATRIX * first, to = 0; to < bytes.length; at += MATRIX) {
      if (precision === 32) for (let k = at; k < at + 6 * rows; k++, to += 4) view.setFloat32(to, links[k]);
      else for (let k = at; k < at + 6 * rows; k++, to += 8) view.setFloat64(to, links[k]);
    }
    yield bytes;
  }
}

/** The label, with only characters that are safe in a NERSC header, in XML, and for other programs' parsers. */
const plainLabel = ({ label }: Writing) => label.replace(/[^\w.+-]+|END_HEADER/g, '_').slice(0, 80) || 'unknown';

function* nersc(field: GaugeField, writing: Writing): Generator<Uint8Array> {
  const sum = nerscChecksum(false);
  for (const block of linkBlocks(field, writing)) sum.add(block);
  const lines = [
    'BEGIN_HEADER',
    'HDR_VERSION = 1.0',
    `DATATYPE = 4D_SU3_GAUGE${writing.rows === 3 ? '_3x3' : ''}`,
    'STORAGE_FORMAT = 1.0',
    ...field.lattice.map((extent, axis) => `DIMENSION_${axis + 1} = ${extent}`),
    `LINK_TRACE = ${linkTrace(field).toFixed(12)}`,
    `PLAQUETTE = ${plaquette(field).mean.toFixed(12)}`,
    ...field.lattice.map((_, axis) => `BOUNDARY_${axis + 1} = PERIODIC`),
    `CHECKSUM = ${hex(sum.value())}`,
    `ENSEMBLE_ID = ${plainLabel(writing)}`,
    `ENSEMBLE_LABEL = ${plainLabel(writing)}`,
    `SEQUENCE_NUMBER = ${writing.trajectory}`,
    'CREATOR = zedtwo',
    `FLOATING_POINT = IEEE${writing.precision}BIG`,
    'END_HEADER\n',
  ];
  yield Buffer.from(lines.join('\n'));
  yield* linkBlocks(field, writing);
}

/** The records that QIO writes, in its order, so that readers of SciDAC take the file too. */
function* ildg(field: GaugeField, given: Writing): Generator<Uint8Array> {
  const writing: Writing = { ...given, rows: 3 };
  const { precision } = writing;
  const [lx, ly, lz, lt] = field.lattice;
  const letter = precision === 32 ? 'F' : 'D';
  const name = `${plainLabel(writing)}.${writing.trajectory}`;
  const file = { version: '1.1', spacetime: 4, dims: `${field.lattice.join(' ')} `, volfmt: 0 };
  const record = {
    version: '1.1',
    date: 'unknown',
    recordtype: 0,
    datatype: `QDP_${letter}3_ColorMatrix`,
    precision: letter,
    colors: 3,
    spins: 1,
    typesize: matrixBytes(writing),
    datacount: 4,
  };
  const means = { version: '1.0', plaq: plaquette(field).mean, linktr: linkTrace(field), info: name };
  const format = { version: '1.0', field: 'su3gauge', precision, lx, ly, lz, lt };
  yield limeText('scidac-private-file-xml', xmlDocument('scidacFile', file), BEGINS_MESSAGE);
  yield limeText('scidac-file-xml', xmlDocument('gauge', { creator: 'zedtwo' }), ENDS_MESSAGE);
  yield limeText('scidac-private-record-xml', xmlDocument('scidacRecord', record), BEGINS_MESSAGE);
  yield limeText('scidac-record-xml', xmlDocument('usqcdInfo', means));
  yield limeText('ildg-format', xmlDocument('ildgFormat', format, ' xmlns="http://www.lqcd.org/ildg"'));
  yield limeText('ildg-data-lfn', name);
  yield limeHeader('ildg-binary-data', dataBytes(field.lattice, writing));
  const sum = scidacChecksum(4 * matrixBytes(writing));
  for (const block of linkBlocks(field, writing)) {
    sum.add(block);
    yield block;
  }
  yield scidacChecksumRecord(sum);
}

/** Each yields the bytes of a file, piece by piece. */
export const gaugeWriters = { nersc, ildg };
