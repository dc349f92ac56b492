/** JSON as Python writes it, with bare NaN and Infinity. Both become null. */
import { z } from 'zod';
import { Failure } from '../../../../schemas/errors.js';
import { requireTextWithinLimit } from '../limits.js';

/** Like `z.array`, but it stops at the first fault. zod would collect them all, and a damaged file may have millions. */
export const listOf = <Item extends z.ZodType>(item: Item) =>
  z.array(z.unknown()).transform((all, context) => {
    const items: z.output<Item>[] = [];
    for (const [index, one] of all.entries()) {
      const parsed = item.safeParse(one);
      if (!parsed.success) {
        const [{ path, message }] = parsed.error.issues;
        context.addIssue({ code: 'custom', path: [index, ...path], message });
        return z.NEVER;
      }
      items.push(parsed.data);
    }
    return items;
  });

/** Node gives the position of most faults, and of the others the text around them. */
function faultIn(text: string, { message }: Error): number {
  const position = /at position (\d+)/.exec(message)?.[1];
  const around = /, (?:\.\.\.)?"(.*)"(?:\.\.\.)? is not valid JSON$/s.exec(message)?.[1];
  if (position) return Number(position);
  return around ? text.indexOf(around) + (around.length >> 1) : text.length;
}

export function parseJson<Schema extends z.ZodType>(python: string, schema: Schema): z.output<Schema> {
  requireTextWithinLimit('JSON values', python, /[,:]/);
  requireTextWithinLimit('JSON lists and objects', python, /[[{]/);
  const text = python.replace(/"[^"\\\n]*(?:\\.[^"\\\n]*)*"?|-?(?:NaN|Infinity)/g, (one) =>
    one[0] === '"' ? one : 'null',
  );
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch (error) {
    const at = faultIn(text, error as Error);
    let line = 1;
    for (let end = text.indexOf('\n'); end >= 0 && end < at; end = text.indexOf('\n', end + 1)) line++;
    const what = at >= text.trimEnd().length ? 'cut off' : 'damaged';
    const column = at - text.slice(0, at).lastIndexOf('\n');
    throw new Failure(`line ${line}, column ${column}: the JSON is ${what} here; copy the file again`);
  }
  const parsed = schema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  const place = path.map((key) => (typeof key === 'number' ? `[${key}]` : `.${String(key)}`)).join('');
  throw new Failure(
    `${place.slice(1)}: ${message.replace('Invalid input: ', '').replace('undefined', 'nothing')}; the file is damaged`,
  );
}
