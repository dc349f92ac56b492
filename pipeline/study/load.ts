/** Reads a study file and checks it whole. */
import { resolve } from 'node:path';
import { isMapping } from '../../schemas/spelling.js';
import { studySpec, type StudySpec } from '../../schemas/study.js';
import { consistencyProblems } from './consistency.js';
import { StudyDocument, type KeyPath, type Problem } from './document.js';
import { check } from './issues.js';
import { refusal } from './refusal.js';
import { readText } from './text-file.js';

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
  const document = new StudyDocument(readText(path, 'study'));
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
