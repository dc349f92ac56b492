/** The small files of a store: ordinary JSON, `{"check": …, "content": …}`, with a checksum of the content's text. */
import { readFileSync } from 'node:fs';
import { refuseNewerFormat } from '../schemas/record.js';
import { Damage, unlessAbsent } from './damage.js';
import { checksumText } from './digest.js';

const head = (content: string) => `{"check":"${checksumText(content)}","content":`;
const HEAD_LENGTH = head('').length;

export function toCheckedJson(value: { format: number }): string {
  const content = JSON.stringify(value);
  return `${head(content)}${content}}\n`;
}

export function fromCheckedJson(text: string, path: string): unknown {
  const content = text.slice(HEAD_LENGTH, -2);
  if (!text.startsWith(head(content)) || !text.endsWith('}\n')) {
    throw new Damage(path, 'its text does not match its checksum');
  }
  let value;
  try {
    value = JSON.parse(content) as { format?: unknown } | null;
  } catch {
    throw new Damage(path, 'it is not JSON');
  }
  refuseNewerFormat(value?.format, path);
  return value;
}

export function readCheckedJson(path: string): unknown {
  const text = unlessAbsent(() => readFileSync(path, 'utf8'));
  return text === undefined ? undefined : fromCheckedJson(text, path);
}
