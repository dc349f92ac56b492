/** Reads the keys that each kind of result adds to its summary. */
import type { Json } from '../../schemas/artifact.js';
import { withError } from './notation.js';

export type Fields = Record<string, Json>;

/** NaN where there is none. */
export const numberIn = (fields: object, key: string) => {
  const value = (fields as Record<string, unknown>)[key];
  return typeof value === 'number' ? value : NaN;
};

export const unitOf = ({ unit }: Fields) => (typeof unit === 'string' ? unit : undefined);

export const rowsIn = (fields: Fields, key: string) => fields[key] as Fields[];

/** `key` with its error, which is under `keyError` unless named; on each side, if there is a `keyErrorPlus`. */
export function quoteField(fields: Fields, key: string, errorKey = key === 'value' ? 'error' : `${key}Error`): string {
  if (fields[key] === null) return '–';
  const sides = { plus: numberIn(fields, `${errorKey}Plus`), minus: numberIn(fields, `${errorKey}Minus`) };
  return withError(
    numberIn(fields, key),
    key !== 'value' && `${errorKey}Plus` in fields ? sides : numberIn(fields, errorKey),
  );
}
