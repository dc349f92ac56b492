/** JSON as Python writes it, with bare NaN and Infinity. Both become null. */
import type { z } from 'zod';
import { Failure } from '../../../../schemas/errors.js';

/** Node gives the position of most faults, and of the others the text around them. */
function faultIn(text: string, { message }: Error): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  const around = /, (?:\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1];
  if (position) return Number(position);
  return around ? text.indexOf(around) + (around.length >> 1) : text.length;
}

export function parseJson<Schema extends z.ZodType>(python: string, schema: Schema): z.output<Schema> {
  const text = python.replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|-?(?:NaN|Infinity)/g, (one) =>
    one[0] === '"' ? one : 'null',
  );
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const at = faultIn(text, error as Error);
    const lines = text.slice(0, at).split('\n');
    const what = at >= text.trimEnd().length ? 'cut off' : 'damaged';
    const column = lines[lines.length - 1].length + 1;
    throw new Failure(`line ${lines.length}, column ${column}: the JSON is ${what} here; copy the file again`);
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const place = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  throw new Failure(
    `${place.slice(1)}: ${message.replace('Invalid input: ', '').replace('undefined', 'nothing')}; the file is damaged`,
  );
}
