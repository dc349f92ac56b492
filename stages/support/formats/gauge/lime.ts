/** The LIME container: a run of records, each a 144-byte header and data padded to a multiple of 8 bytes. */
import { Failure } from '../../../../schemas/errors.js';
import { bytesAt, cutOff, grouped, type Content } from '../content.js';
import { xmlDocument } from '../xml-text.js';
import { hex, type Checksum } from './checksums.js';

const MAGIC = 0x456789ab;
const HEADER = 144;
const MOST_RECORDS = 10_000;
const LONGEST_TEXT = 2 ** 16;

export interface LimeRecord {
  type: string;
  offset: number;
  length: number;
  /** The start of the record's data, or empty for a field. */
  text: string;
}

export const isLime = (start: Buffer) => start.length >= 4 && start.readUInt32BE(0) === MAGIC;

export const holdsField = ({ type }: { type: string }) => type === 'ildg-binary-data' || type === 'scidac-binary-data';

const paddingOf = (length: number) => (8 - (length % 8)) % 8;

/** Ignores the message flags, which real files set inconsistently. A truncated record throws after it is yielded. */
export function* limeRecords(content: Content): Generator<LimeRecord, void> {
  for (let position = 0, count = 0; ; count++) {
    const header = bytesAt(content, position, HEADER);
    if (header.every((byte) => byte === 0) && bytesAt(content, position + HEADER, 1).length === 0) return;
    if (header.length >= 4 && !isLime(header)) {
      throw new Failure(`no LIME record starts at byte ${grouped(position)}: the file is damaged; copy it again`);
    }
    if (header.length < HEADER) throw cutOff(content.size, position + HEADER);
    if (count === MOST_RECORDS) throw new Failure(`this file is past the limit of ${MOST_RECORDS} LIME records`);
    const type = header.toString('latin1', 16).split('\0')[0].trim();
    const offset = position + HEADER;
    const length = Number(header.readBigUInt64BE(8));
    if (length > 2 ** 50) throw cutOff(content.size, offset + length);
    const text = holdsField({ type })
      ? ''
      : bytesAt(content, offset, Math.min(length, LONGEST_TEXT)).toString('latin1');
    yield { type, offset, length, text: text.split('\0')[0].trim() };
    if (bytesAt(content, offset + length - 1, 1).length === 0) throw cutOff(content.size, offset + length);
    position = offset + length + paddingOf(length);
  }
}

/** The text of an XML element. A real parser would refuse the many files in use that are not well formed. */
export function element(record: LimeRecord | undefined, name: string): string | undefined {
  const pattern = new RegExp(`<(?:\\w{1,20}:)?${name}(?:\\s[^<>]*)?>([^<]*)`);
  return pattern.exec(record?.text ?? '')?.[1].trim() || undefined;
}

export const BEGINS_MESSAGE = 0x8000;
export const ENDS_MESSAGE = 0x4000;

export function limeHeader(type: string, length: number, flags = 0): Buffer {
  const header = Buffer.alloc(HEADER);
  header.writeUInt32BE(MAGIC, 0);
  header.writeUInt16BE(1, 4);
  header.writeUInt16BE(flags, 6);
  header.writeBigUInt64BE(BigInt(length), 8);
  header.write(type, 16, 'latin1');
  return header;
}

export function limeText(type: string, text: string, flags = 0): Buffer {
  const data = Buffer.from(text);
  return Buffer.concat([limeHeader(type, data.length, flags), data, Buffer.alloc(paddingOf(data.length))]);
}

/** The record that follows a field, and ends its message. */
export function scidacChecksumRecord(sum: Checksum): Buffer {
  const [suma, sumb] = hex(sum.value()).split(' ');
  return limeText('scidac-checksum', xmlDocument('scidacChecksum', { version: '1.0', suma, sumb }), ENDS_MESSAGE);
}
