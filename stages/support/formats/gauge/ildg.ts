/** ILDG and SciDAC: big-endian links in standard order, in one record of a LIME file that other records describe. */
import { Failure } from '../../../../schemas/errors.js';
import type { Lattice } from '../../../../schemas/lattice.js';
import { listed, quoted } from '../../../../schemas/text.js';
import { formatLattice } from '../../lattice/geometry.js';
import { grouped, type Content } from '../content.js';
import { parseHex, scidacChecksum } from './checksums.js';
import { checkedLattice, dataBytes, matrixBytes, otherGroup } from './layout.js';
import type { Encoding, Candidate, FileLayout, Precision, StatedMean } from './layout.js';
import { element, holdsField, isLime, limeRecords, type LimeRecord } from './lime.js';

/** A record of binary data, with the records that describe it and those that hold its checksums. */
interface FieldRecords {
  data: LimeRecord;
  about: LimeRecord[];
  checksums: LimeRecord[];
}

const ofType = (records: LimeRecord[], type: string) => records.findLast((record) => record.type === type);

/** A field's description comes before it and its checksum after it; with one field, any order will do. */
function fieldsOf(records: LimeRecord[]): FieldRecords[] {
  const places = [...records.keys()].filter((place) => holdsField(records[place]));
  const alone = places.length === 1;
  return places.map((place, k) => ({
    data: records[place],
    about: alone ? records : records.slice(k > 0 ? places[k - 1] : 0, place),
    checksums: records.slice(alone ? 0 : place, places[k + 1]).filter(({ type }) => type === 'scidac-checksum'),
  }));
}

function statedLattice(records: LimeRecord[]): Lattice | undefined {
  const format = records.find(({ type }) => type === 'ildg-format');
  const extents = ['lx', 'ly', 'lz', 'lt'].map((name) => element(format, name));
  if (extents.some(Boolean)) return checkedLattice(extents.map(Number), 'the ildg-format record');
  const dims = element(ofType(records, 'scidac-private-file-xml'), 'dims');
  if (dims !== undefined) return checkedLattice(dims.split(/\s+/).map(Number), 'the SciDAC file record');
  return gridLattice(records.find(({ type }) => type === 'grid-format'));
}

/** Grid lists the extents as `<elem>`s. A field with five of them is no gauge field, which its other records say. */
function gridLattice(record?: LimeRecord): Lattice | undefined {
  const [, list = ''] = /<dimension>(.*?)<\/dimension>/s.exec(record?.text ?? '') ?? [];
  const extents = [...list.matchAll(/<elem>([^<]*)/g)].map(([, extent]) => Number(extent));
  return extents.length === 4 ? checkedLattice(extents, 'the grid-format record') : undefined;
}

/** If a field's description says that it is not SU(3) links: what it is, as the end of a message. */
function otherContent({ about }: FieldRecords): string | undefined {
  const record = ofType(about, 'scidac-private-record-xml');
  const described = about.findLast(({ type }) => /^(ildg|etmc-\w+)-format$/.test(type));
  const name = element(described, 'field') ?? element(record, 'datatype') ?? '';
  if (/fermion|spin|prop/i.test(name)) return `a spinor field or propagator (${quoted(name)}), not a gauge field`;
  const colours = /^su(\d+)gauge$/i.exec(name)?.[1] ?? element(record, 'colors') ?? '3';
  if (/^\d+$/.test(colours) && Number(colours) > 1 && Number(colours) !== 3) {
    return `an SU(${Number(colours)}) field, and only SU(3) is read`;
  }
  if (element(described, 'field') && !/^su3_?gauge$/i.test(name)) return `${quoted(name)}, not an SU(3) gauge field`;
  return undefined;
}

function statedPrecision({ about }: FieldRecords): Precision | undefined {
  const text =
    element(ofType(about, 'ildg-format'), 'precision') ??
    element(ofType(about, 'scidac-private-record-xml'), 'precision');
  if (text === undefined) return undefined;
  if (/^(32|F)$/i.test(text)) return 32;
  if (/^(64|D)$/i.test(text)) return 64;
  throw new Failure(`the precision is given as ${quoted(text)}, not 32 or 64 bits`);
}

/** Returns a `Failure` if the record's size does not fit the lattice. Version 1.2 of ILDG allows two rows. */
function encodingOf(field: FieldRecords, lattice: Lattice): Encoding | Failure {
  const other = otherContent(field);
  if (other) return new Failure(`this LIME file holds ${other}`);
  const { length } = field.data;
  const rows = element(ofType(field.about, 'ildg-format'), 'rows') === '2' ? 2 : 3;
  const stated = statedPrecision(field);
  const precisions: Precision[] = stated ? [stated] : [64, 32];
  const sizes = precisions.map((precision) => dataBytes(lattice, { precision, rows }));
  if (sizes.includes(length)) return { precision: precisions[sizes.indexOf(length)], rows, littleEndian: false };
  if (sizes.includes(4 * length) && stated) {
    return new Failure('this holds one matrix per site, as a gauge transformation does, not the four of a gauge field');
  }
  const group = precisions.map((precision) => otherGroup(length, lattice, precision)).find(Boolean);
  return new Failure(
    `the binary record has ${grouped(length)} bytes, but an SU(3) gauge field on ${formatLattice(lattice)} takes ` +
      `${sizes.map(grouped).join(' or ')}; ${group ?? 'the extents are wrong, or it holds something else'}`,
  );
}

function noExtents(fields: FieldRecords[]): Failure {
  const [{ data }] = fields;
  const other = otherContent(fields[0]);
  if (other) return new Failure(`this LIME file holds ${other}`);
  if (data.length % 288 !== 0) {
    const guess = data.length % 128 === 0 ? '; it may be an SU(2) field, and only SU(3) is read' : '';
    return new Failure(`the ${grouped(data.length)} bytes of data are not a whole number of SU(3) sites${guess}`);
  }
  return new Failure(
    'this LIME file does not state its lattice extents; give them with --lattice XxYxZxT, or as ensemble.lattice ' +
      `in a study (it has ${data.length / 288} sites if 32-bit, or ${data.length / 576} if 64-bit)`,
  );
}

function requireFields(records: LimeRecord[]): FieldRecords[] {
  const file = ofType(records, 'scidac-private-file-xml');
  if (Number(element(file, 'volfmt') ?? 0) > 0 || Number(element(file, 'multifile') ?? 1) > 1) {
    throw new Failure(
      'this is one part of a SciDAC configuration that is spread over several files; write it as a single file',
    );
  }
  const fields = fieldsOf(records);
  if (fields.length > 0) return fields;
  const types = listed(records.map(({ type }) => type));
  throw new Failure(`this LIME file has no record of binary data, only ${types}; it may be truncated`);
}

/** Some programs write a wrong or differently normalised plaquette here, so a mismatch is only a warning. */
function statedPlaquette({ about }: FieldRecords): StatedMean | undefined {
  const text =
    /plaquette\s*=\s*(\S+)/.exec(ofType(about, 'xlf-info')?.text ?? '')?.[1] ??
    element(ofType(about, 'scidac-record-xml'), 'plaq');
  const value = parseFloat(text ?? '');
  return value ? { value, tolerance: 1e-5, advisory: true } : undefined;
}

function storedSums(record: LimeRecord): number[] {
  return ['suma', 'sumb'].map((name) => {
    const sum = parseHex(element(record, name) ?? '');
    if (sum === undefined) throw new Failure(`the checksum record has no ${name} in hex: the file is damaged`);
    return sum;
  });
}

const SHOWN = new Set(['ildg-data-lfn', 'xlf-info', 'scidac-file-xml', 'scidac-record-xml']);

function layoutOf(records: LimeRecord[], lattice: Lattice): FileLayout {
  const fields = requireFields(records);
  const encodings = fields.map((field) => encodingOf(field, lattice));
  const chosen = encodings.findIndex((encoding) => !(encoding instanceof Failure));
  const field = fields[chosen];
  const encoding = encodings[Math.max(chosen, 0)];
  if (encoding instanceof Failure) throw encoding;
  const siteBytes = 4 * matrixBytes(encoding);
  const sums = new Map(field.checksums.map(storedSums).map((stored) => [stored.join(), stored]));
  if (sums.size > 1) throw new Failure('the configuration has checksum records that disagree: the file is damaged');
  const shown = records.filter(({ type }) => SHOWN.has(type)).reverse();
  // Grid gives the data of a SciDAC file the type that ILDG's have.
  const isGridScidac = ofType(records, 'grid-format') && !ofType(records, 'ildg-format');
  return {
    format: field.data.type === 'ildg-binary-data' && !isGridScidac ? 'ildg' : 'scidac',
    lattice,
    offset: field.data.offset,
    ...encoding,
    checksums: [...sums.values()].map((stored) => ({ sum: scidacChecksum(siteBytes), stored })),
    plaquette: statedPlaquette(field),
    header: Object.fromEntries(shown.map(({ type, text }) => [type, text.slice(0, 1000)])),
    warnings: fields.length > 1 ? [`the file holds ${fields.length} fields; only number ${chosen + 1} is read`] : [],
  };
}

export function limeCandidates(content: Content, start: Buffer, given?: Lattice): Candidate[] {
  if (!isLime(start)) return [];
  const leading: LimeRecord[] = [];
  for (const record of limeRecords(content)) {
    if (holdsField(record)) break;
    leading.push(record);
  }
  let records: LimeRecord[] | undefined;
  const all = () => (records ??= [...limeRecords(content)]);
  const lattice = statedLattice(leading) ?? statedLattice(all()) ?? given;
  if (!lattice) throw noExtents(requireFields(all()));
  return [{ lattice, layout: () => layoutOf(all(), lattice) }];
}
