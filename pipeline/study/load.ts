/** Reads a study file and checks it whole. */
import { resolve } from 'node:path';
import { isMapping } from '../../schemas/values.js';
import type { StudySpec } from '../../schemas/study.js';
import { consistencyProblems } from './consistency.js';
import { StudyDocument, type KeyPath, type Problem } from './document.js';
import { check } from './issues.js';
import { schemaFor, type StudyKinds } from './kinds.js';
import { refusal } from './refusal.js';
import { readText } from './text-file.js';

export interface Study<Kinds extends StudyKinds = StudyKinds> {
  /** The file, as an absolute path. Paths in the study are relative to its folder. */
  path: string;
  /** Plain data, in canonical form and with every default filled in. */
  spec: StudySpec;
  /** The kinds of source, measurement and result that the study was read with. */
  kinds: Kinds;
  /** Throws a `Refusal` that reads `file:line:column: key: message`. The key is a path, or written with dots. */
  refuse(key: KeyPath | string, message: string): never;
  /** The same for several problems at once. Does nothing where there are none. */
  refuseAll(problems: Problem[]): void;
}

/** A study cannot name a plug-in, since a study file alone must never cause code to run. */
function withPluginHint(problem: Problem): Problem {
  const { path, message } = problem;
  const isUnknownType =
    path.length === 3 && path[0] === 'measurements' && path[2] === 'type' && message.includes('is not allowed');
  return isUnknownType ? { ...problem, message: `${message}. For a type of your own, add --plugin FILE` } : problem;
}

function readSpec(
  document: StudyDocument,
  kinds: StudyKinds,
  mayRetry = true,
): { spec?: StudySpec; problems: Problem[] } {
  const schema = schemaFor(kinds);
  const { data, problems } = document.read();
  if (!isMapping(data)) {
    const what = data === null ? 'this file is empty' : 'this is not a study, which is a mapping of keys to values';
    return { problems: [...problems, { path: [], message: `${what}; \`zedtwo init\` writes one to start from` }] };
  }
  // A section whose entries are all commented out is treated as absent.
  const given = Object.fromEntries(
    Object.entries(data).filter(([key, value]) => value !== null || !Object.hasOwn(schema.shape, key)),
  );
  const checked = check(schema, given);
  if (mayRetry && checked.wantText.length > 0) {
    for (const path of checked.wantText) document.keepAsText(path);
    return readSpec(document, kinds, false);
  }
  return {
    spec: checked.value,
    problems: [...problems, ...checked.problems.map(withPluginHint), ...consistencyProblems(kinds, schema, given)],
  };
}

/** Throws a `Refusal` that lists every problem, each with its line and column. */
export function loadStudy<Kinds extends StudyKinds>(path: string, kinds: Kinds): Study<Kinds> {
  const document = new StudyDocument(readText(path, 'study'));
  const syntaxProblems = document.syntaxProblems();
  if (syntaxProblems.length > 0) throw refusal(path, document, syntaxProblems);
  const { spec, problems } = readSpec(document, kinds);
  if (!spec || problems.length > 0) throw refusal(path, document, problems);
  return {
    path: resolve(path),
    spec,
    kinds,
    refuse(key, message) {
      throw refusal(path, document, [{ path: typeof key === 'string' ? key.split('.') : key, message }]);
    },
    refuseAll(found) {
      if (found.length > 0) throw refusal(path, document, found);
    },
  };
}

/** The names of a study's results and measurements, without checking the study. */
export function entryNames(path: string): string[] {
  const { data } = new StudyDocument(readText(path, 'study')).read();
  return isMapping(data) ? [data.results, data.measurements].filter(isMapping).flatMap(Object.keys) : [];
}
