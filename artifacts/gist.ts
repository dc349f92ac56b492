/** The little that a cached run needs of each of its thousands of records, found without building the rest. */
import { closeSync, constants, openSync, readSync } from 'node:fs';
import { FORMAT, type Digest, type RecipeKey, type StageRecord } from '../schemas/record.js';
import { soundContent } from './checked-json.js';

export type Gist = Pick<StageRecord, 'output' | 'warnings'>;

/** A record that does not fit is cut short here, and so fails its checksum. */
const buffer = Buffer.alloc(1 << 14);
const START = `{"format":${FORMAT},`;
const OUTPUT = /"output":"[0-9a-f]{32}"/y;

function bytesOf(path: string): Buffer | undefined {
  let descriptor;
  try {
    descriptor = openSync(path, constants.O_RDONLY);
    return buffer.subarray(0, readSync(descriptor, buffer, 0, buffer.length, 0));
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** Every record has this key at its top level, and quotes within text are escaped. So if it occurs once, it is that one. */
function placeOf(key: string, text: string): number {
  const place = text.indexOf(key);
  return text.includes(key, place + 1) ? -1 : place;
}

/**
 * Every byte is checked, as for a whole record. Undefined for all but a sound, small one of this key and format that has
 * no warnings: reading it whole then tells what is the matter.
 */
export function readGist(path: string, key: RecipeKey): Gist | undefined {
  const bytes = bytesOf(path);
  const content = bytes && soundContent(bytes);
  if (!content) return undefined;
  const text = content.toString('latin1');
  if (!text.startsWith(START) || !text.endsWith(`,"key":"${key}"}`)) return undefined;
  const output = placeOf('"output":', text);
  const warnings = placeOf('"warnings":', text);
  OUTPUT.lastIndex = output;
  if (output < 0 || warnings < 0 || !text.startsWith('"warnings":[]', warnings) || !OUTPUT.test(text)) return undefined;
  // A slice of the text would keep all of it in memory.
  return { output: content.toString('latin1', OUTPUT.lastIndex - 33, OUTPUT.lastIndex - 1) as Digest, warnings: [] };
}
