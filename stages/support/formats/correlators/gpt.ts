/**
 * gpt's corr_io. A record is the length of the tag with its closing zero, the tag, the CRC-32 of the values, their
 * number T, and T pairs of doubles: all in the byte order of the machine that wrote them.
 */
import { crc32 } from 'node:zlib';
import { Failure } from '../../../../schemas/errors.js';
import { quoted } from '../../../../schemas/text.js';
import { bytesAt, cutOff, grouped, type Content } from '../content.js';
import { requireWithinLimit, wholeFile } from '../limits.js';
import { chosenSamples, type Reading, type Sample } from './sample.js';

const LONGEST_TAG = 4096;

const wordAt = (bytes: Buffer, at: number, little: boolean) =>
  little ? bytes.readUInt32LE(at) : bytes.readUInt32BE(at);

/** The tag of a record at the start of `bytes`, if one starts there. */
function tagIn(bytes: Buffer, little: boolean): { name: string; length: number } | undefined {
  const length = bytes.length > 4 ? wordAt(bytes, 0, little) : 0;
  if (length < 2 || length > LONGEST_TAG || bytes.indexOf(0, 4) !== 3 + length) return undefined;
  const name = bytes.toString('utf8', 4, 3 + length);
  return /\p{Cc}/u.test(name) ? undefined : { name, length };
}

/** There is no magic number, but no text starts with a length and a string that has it. */
const byteOrderOf = (content: Content) =>
  [true, false].find((little) => tagIn(bytesAt(content, 0, 4 + LONGEST_TAG), little));

export const isGpt = (content: Content) => byteOrderOf(content) !== undefined;

function recordsOf(bytes: Buffer, little: boolean) {
  const records = [];
  for (let at = 0, count = 1; at < bytes.length; count++) {
    requireWithinLimit('records', count);
    const place = `byte ${grouped(at)}`;
    const tag = tagIn(bytes.subarray(at, at + 4 + LONGEST_TAG), little);
    if (!tag)
      throw new Failure(`${place}: no whole record starts here; the file is cut off or damaged, so copy it again`);
    const where = `${place}, ${quoted(tag.name, 60)}`;
    const start = at + 12 + tag.length;
    at = start + (start > bytes.length ? 0 : 16 * wordAt(bytes, start - 4, little));
    if (at > bytes.length) throw new Failure(`${where}: ${cutOff(bytes.length, at).message}`);
    const data = bytes.subarray(start, at);
    if (crc32(data) !== wordAt(bytes, start - 8, little)) {
      throw new Failure(`${where}: the checksum of these values is wrong; the file is damaged, so copy it again`);
    }
    // A tag with no values is a remark.
    if (data.length > 0) records.push({ name: tag.name, where, data });
  }
  return records;
}

export function readGpt(content: Content, reading: Reading): Sample[] {
  const little = byteOrderOf(content) ?? true;
  return chosenSamples(recordsOf(wholeFile(content), little), reading, ({ where, data }) => {
    const view = new DataView(data.buffer, data.byteOffset, data.length);
    const [re, im] = [0, 8].map((part) =>
      new Float64Array(data.length / 16).map((_, t) => view.getFloat64(16 * t + part, little)),
    );
    const bad = re.findIndex((value, t) => !Number.isFinite(value) || !Number.isFinite(im[t]));
    if (bad >= 0) throw new Failure(`${where}, t = ${bad}: NaN or an infinity; repair or remove this sample`);
    return { where, re, im };
  });
}
