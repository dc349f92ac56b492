/** Data as they were typed. YAML reads `0.010` as a number, but within a name or a path it must keep its digits. */
import { mapValues } from '../../schemas/collections.js';
import { isMapping } from '../../schemas/values.js';

export type KeyPath = readonly PropertyKey[];

/** A number or a flag whose text is not what JavaScript would print, such as `2.0`, `007` or `True`. */
export class TypedScalar {
  constructor(
    readonly value: number | boolean,
    readonly text: string,
  ) {}

  toString(): string {
    return this.text;
  }
}

export type Typed = null | string | number | boolean | TypedScalar | Typed[] | TypedMapping;
export type TypedMapping = { [key: string]: Typed };

export const isTypedMapping = (value: unknown): value is TypedMapping =>
  isMapping(value) && !(value instanceof TypedScalar);

export const isCollection = (value: unknown): value is Typed[] | TypedMapping =>
  Array.isArray(value) || isTypedMapping(value);

/** Undefined if there is none, or `within` is a single value. */
export const memberOf = (within: Typed | undefined, key: PropertyKey): Typed | undefined =>
  isCollection(within) && Object.hasOwn(within, key) ? (within as TypedMapping)[key as string] : undefined;

/** Ordinary data. The numbers and flags at `textPaths` become the text that was typed, so that `tag: 007` stays 007. */
export function plainData(typed: Typed, textPaths: KeyPath[] = []): unknown {
  if (!isCollection(typed)) {
    if (textPaths.length > 0 && typed !== null) return String(typed);
    return typed instanceof TypedScalar ? typed.value : typed;
  }
  const convert = (member: Typed, key: PropertyKey) => {
    const below = textPaths.filter(([first]) => first === key).map((path) => path.slice(1));
    return plainData(member, below);
  };
  return Array.isArray(typed) ? typed.map(convert) : mapValues(typed, convert);
}

/** On one line, as YAML that reads back as the same value. */
export function inlineText(typed: Typed): string {
  if (Array.isArray(typed)) return `[${typed.map(inlineText).join(', ')}]`;
  if (isTypedMapping(typed)) {
    const entries = Object.entries(typed).map(([key, member]) => `${inlineText(key)}: ${inlineText(member)}`);
    return `{ ${entries.join(', ')} }`;
  }
  const isWord = typeof typed === 'string' && /^(?!(null|true|false)$)\p{L}[\p{L}\p{N}_./-]*$/iu.test(typed);
  return typeof typed === 'string' && !isWord ? JSON.stringify(typed) : String(typed);
}
