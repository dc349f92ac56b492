/** The text of a study file, or of a site profile. */
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { Failure, Refusal } from '../../schemas/errors.js';
import { decodeText } from '../../schemas/text.js';

const MAX_BYTES = 1_000_000;

const WHERE_TO_START = {
  study: '`zedtwo init` writes a study to start from',
  profile: 'docs/cluster.md has a profile to copy',
};
type FileType = keyof typeof WHERE_TO_START;

const unreadable = (type: FileType): Record<string, string> => ({
  ENOENT: `there is no such file; ${WHERE_TO_START[type]}`,
  EISDIR: `this is a folder; name a ${type} file`,
  EACCES: 'you have no permission to read this file',
});

/** Line by line, so that one comment pasted in Latin-1 does not garble the names and paths of a file in UTF-8. */
function decodeLines(bytes: Buffer): string {
  if (bytes.includes(0) || isUtf8(bytes)) return decodeText(bytes);
  const lines = bytes.toString('latin1').split(/(?<=\n)/);
  return lines.map((line) => decodeText(Buffer.from(line, 'latin1'))).join('');
}

export function readText(path: string, type: FileType): string {
  const bytes = new Uint8Array(MAX_BYTES + 1);
  let length = 0;
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (let more = 1; more > 0 && length < bytes.length; length += more)
      more = readSync(file, bytes, length, bytes.length - length, null);
    if (length > MAX_BYTES) throw new Failure(`this file is larger than the limit of 1 MB for a ${type}`);
    const text = decodeLines(Buffer.from(bytes.buffer, 0, length));
    if (text.includes('\0')) throw new Failure(`this is not a text file; a ${type} is YAML or JSON`);
    return text;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Refusal(`${path}: ${unreadable(type)[code] ?? message}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}
