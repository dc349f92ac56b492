/** The variables of a study: how `$name` is written, what it stands for, and how `--set` gives it another value. */
import { Refusal } from '../../schemas/errors.js';
import { suggest } from '../../schemas/nearest.js';
import { shellQuote } from '../../schemas/text.js';
import { StudyDocument } from './document.js';
import { inlineText, isCollection, memberOf, type Typed, type TypedMapping } from './typed.js';

/** Values by the names of variables. */
export type Vars = TypedMapping;

/** The variables that are known at some place in a study. */
export type Scope = ReadonlyMap<string, Typed>;

const NAME = String.raw`\p{L}[\p{L}\p{N}]*`;
const WHOLE_NAME = new RegExp(`^${NAME}$`, 'u');
const USE = new RegExp(String.raw`\$(?:(${NAME})|\((${NAME})((?:\.[^.()\s]+)*)\))`, 'gu');

export const isVariableName = (name: string) => WHOLE_NAME.test(name);

/** `$name`, `$(name)` or `$(name.key)` in a text. The name may not be that of any variable. */
export interface Use {
  text: string;
  start: number;
  name: string;
  keys: string[];
}

export function usesIn(typed: Typed | undefined): Use[] {
  if (typeof typed !== 'string' || !typed.includes('$')) return [];
  return Array.from(typed.matchAll(USE), ({ 0: text, 1: bare, 2: bracketed, 3: keys = '', index }) => ({
    text,
    start: index,
    name: bare ?? bracketed,
    keys: keys.split('.').slice(1),
  }));
}

/** What a use of a variable in `scope` stands for. */
export function valueOf({ name, keys }: Use, scope: Scope, refuse: (message: string) => never): Typed {
  let value = scope.get(name) ?? null;
  for (const key of keys) {
    const known = isCollection(value) ? Object.keys(value) : [];
    if (!known.includes(key)) refuse(`the variable ${name} has no key "${key}"${suggest(key, known, 'It has')}`);
    value = memberOf(value, key) ?? null;
  }
  return value;
}

export const noSuchVariable = (name: string, declared: Iterable<string>) =>
  `there is no variable "${name}"${suggest(name, [...declared], 'Declared')}`;

/** Reads the words of `--set NAME=VALUE`, in which the value is YAML. Of two for one name, the later counts. */
export function readAssignments(words: string[] = []): Vars {
  const assignments = words.map((word) => {
    const refusal = (message: string) => new Refusal(`--set ${shellQuote(word)}: ${message}`);
    const [, name, text] = /^\s*([^=]*?)\s*=\s*(\S[^]*)$/.exec(word) ?? [];
    if (!name) throw refusal(`expected NAME=VALUE, such as --set 'fit=[8, 12]'`);
    const document = new StudyDocument(text);
    const [syntaxProblem] = document.syntaxProblems();
    if (syntaxProblem) throw refusal(syntaxProblem.message);
    const { data, problems } = document.read();
    if (problems.length > 0) throw refusal(problems[0].message);
    return [name, data] as const;
  });
  return Object.fromEntries(assignments);
}

/** The inverse of `readAssignments`. Equal values give the same words, in whatever order they came. */
export const assignmentsOf = (set: Vars) =>
  Object.keys(set)
    .sort()
    .map((name) => `${name}=${inlineText(set[name])}`);

/** The options that give these values, each after a space. */
export const setOptions = (set: Vars = {}) =>
  assignmentsOf(set)
    .map((word) => ` --set ${shellQuote(word)}`)
    .join('');
