/** Reads a study file and checks it whole. */
import { isUtf8 } from 'node:buffer';
import { closeSync, openSync, readSync } from 'node:fs';
import { resolve } from 'node:path';
import { Failure, Refusal } from '../../schemas/errors.js';
import { isMapping } from '../../schemas/spelling.js';
import { studySpec, type StudySpec } from '../../schemas/study.js';
import { decodeText } from '../../schemas/text.js';
import { consistencyProblems } from './consistency.js';
import { StudyDocument, type KeyPath, type Problem } from './document.js';
import { check } from './issues.js';

const MAX_BYTES = 1_000_000;
const MAX_SHOWN = 30;

export interface Study {
  /** The file, as an absolute path. Paths in the study are relative to its folder. */
  path: string;
  /** Plain data, in canonical spelling and with every default filled in. */
  spec: StudySpec;
  /** Throws a `Refusal` that reads `file:line:column: key: message`. The key is a path, or written with dots. */
  refuse(key: KeyPath | string, message: string): never;
  /** The same for several problems at once. Does nothing where there are none. */
  refuseAll(problems: Problem[]): void;
}

const UNREADABLE: Record<string, string> = {
  ENOENT: 'there is no such file; `zedtwo init` writes a study to start from',
  EISDIR: 'this is a folder; name a study file',
  EACCES: 'you have no permission to read this file',
};

/** Line by line, so that one comment pasted in Latin-1 does not garble the names and paths of a file in UTF-8. */
function decodeLines(bytes: Buffer): string {
  if (bytes.includes(0) || isUtf8(bytes)) return decodeText(bytes);
  const lines = bytes.toString('latin1').split(/(?<=\n)/);
  return lines.map((line) => decodeText(Buffer.from(line, 'latin1'))).join('');
}

export function readText(path: string): string {
  const bytes = new Uint8Array(MAX_BYTES + 1);
  let length = 0;
  let file: number | undefined;
  try {
    file = openSync(path, 'r');
    for (let more = 1; more > 0 && length < bytes.length; length += more)
      more = readSync(file, bytes, length, bytes.length - length, null);
    if (length > MAX_BYTES) throw new Failure('this file is larger than the limit of 1 MB for a study');
    const text = decodeLines(Buffer.from(bytes.buffer, 0, length));
    if (text.includes('\0')) throw new Failure('this is not a text file; a study is YAML or JSON');
    return text;
  } catch (error) {
    const { code = '', message } = error as NodeJS.ErrnoException;
    throw new Refusal(`${path}: ${UNREADABLE[code] ?? message}`);
  } finally {
    if (file !== undefined) closeSync(file);
  }
}

const formatKey = (path: KeyPath) =>
  path.map((step, depth) => (typeof step === 'number' ? `[${step}]` : `${depth ? '.' : ''}${String(step)}`)).join('');

export function refusal(file: string, document: StudyDocument, problems: Problem[]): Refusal {
  const lines = problems
    .slice(0, MAX_SHOWN)
    .map((problem) => ({ ...problem, ...document.place(problem) }))
    .sort((a, b) => a.line - b.line || a.column - b.column)
    .map(({ line, column, path, message }) =>
      [`${file}:${line}:${column}`, formatKey(path), message]
        .filter(Boolean)
        .join(': ')
        .replace(/\p{Cc}/gu, '\ufffd'),
    );
  if (problems.length > MAX_SHOWN) lines.push(`… and ${problems.length - MAX_SHOWN} more`);
  return new Refusal(lines.join('\n'));
}

function readSpec(document: StudyDocument, again = true): { spec?: StudySpec; problems: Problem[] } {
  const { data, problems } = document.read();
  if (!isMapping(data)) {
    const what = data === null ? 'this file is empty' : 'this is not a study, which is a mapping of keys to values';
    return { problems: [...problems, { path: [], message: `${what}; \`zedtwo init\` writes one to start from` }] };
  }
  // A section whose entries are all commented out is as good as none.
  const given = Object.fromEntries(
    Object.entries(data).filter(([key, value]) => value !== null || !Object.hasOwn(studySpec.shape, key)),
  );
  const checked = check(studySpec, given);
  if (again && checked.wantText.length > 0) {
    for (const path of checked.wantText) document.keepAsText(path);
    return readSpec(document, false);
  }
  return { spec: checked.value, problems: [...problems, ...checked.problems, ...consistencyProblems(given)] };
}

/** Throws a `Refusal` that lists every problem, each with its line and column. */
export function loadStudy(path: string): Study {
  const document = new StudyDocument(readText(path));
  const syntax = document.syntaxProblems();
  const { spec, problems } = syntax.length > 0 ? { problems: syntax } : readSpec(document);
  if (!spec || problems.length > 0) throw refusal(path, document, problems);
  return {
    path: resolve(path),
    spec,
    refuse(key, message) {
      throw refusal(path, document, [{ path: typeof key === 'string' ? key.split('.') : key, message }]);
    },
    refuseAll(found) {
      if (found.length > 0) throw refusal(path, document, found);
    },
  };
}
