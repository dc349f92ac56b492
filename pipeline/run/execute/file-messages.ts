/** What a process and its file threads tell each other. An artifact's numbers move between them, and are never copied. */
import { Damage } from '../../../artifacts/damage.js';
import type { Artifact } from '../../../schemas/artifact.js';
import { Failure, Refusal } from '../../../schemas/errors.js';
import type { Digest } from '../../../schemas/record.js';

export type FileRequest =
  | { to: 'digest'; artifact: Artifact }
  | { to: 'write'; artifact: Artifact; path: string; digest: Digest }
  | { to: 'read'; path: string; digest: Digest };

/** An error as plain data, since sending an error loses its class and its properties. */
interface ErrorDescription {
  kind?: keyof typeof ERROR_CLASSES;
  message: string;
  properties: Record<string, unknown>;
}

export type FileReply = { artifact: Artifact; digest?: Digest } | { error: ErrorDescription };

export const buffersOf = ({ datasets }: Artifact) => [
  ...new Set(Object.values(datasets).map(({ data }) => data.buffer as ArrayBuffer)),
];

/** The classes that callers tell apart. A subclass comes before its base class. */
const ERROR_CLASSES = { Damage, Failure, Refusal, RangeError };

export function describeError(error: Error): ErrorDescription {
  const kinds = Object.keys(ERROR_CLASSES) as (keyof typeof ERROR_CLASSES)[];
  const kind = kinds.find((name) => error instanceof ERROR_CLASSES[name]);
  return { kind, message: error.message, properties: { ...error, stack: error.stack } };
}

export function errorFrom({ kind, message, properties }: ErrorDescription): Error {
  if (kind === 'Damage') return new Damage(String(properties.path), String(properties.reason));
  return Object.assign(kind ? new ERROR_CLASSES[kind](message) : new Error(message), properties);
}
