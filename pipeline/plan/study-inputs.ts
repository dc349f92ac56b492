/**
 * The only way by which planning finds and reads a study's input files. Where a file is absent, the study's lock stands in
 * for it. So a kind that reads its files through `inputsOf` can be locked and archived with no code of its own.
 */
import { statSync } from 'node:fs';
import { dirname, isAbsolute, relative, resolve } from 'node:path';
import { unlessFailing } from '../../artifacts/damage.js';
import { checksumText } from '../../artifacts/digest.js';
import { digestFile } from '../../artifacts/file-digests.js';
import { canonicalJson } from '../../artifacts/recipe.js';
import type { Json } from '../../schemas/artifact.js';
import { Failure } from '../../schemas/errors.js';
import type { Digest } from '../../schemas/record.js';
import type { Study } from '../study/load.js';
import { lockPathOf, readLock, type LockedFile } from '../study/lock-file.js';
import type { FileInput } from './graph.js';
import { expressionFor, fillPattern, matchPattern, sortFillings, type Filling } from './pattern.js';
import { remembered } from './remembered-facts.js';

export interface NamedFile {
  /** As the study gives it. */
  name: string;
  trajectory?: number;
  replica?: string;
}

/** Something that planning needs to know of some files. Its value must be plain JSON, since a lock keeps it. */
export interface Fact<Value> {
  /** Locks keep the fact under this name, so give it a new one whenever the shape of its value changes. */
  name: string;
  files: NamedFile[];
  /** All that the value depends on, apart from the content of the files. */
  params?: object;
  /** For a fact that is slow to read: the version of the stage whose code reads it. It is then kept between commands. */
  readerVersion?: number;
  /** Reads the files. It may throw a `Failure`. */
  read(): Value;
}

const MOST_LISTED = 5;

export const lazily = <Value>(make: () => Value) => {
  let made: Value | undefined;
  return () => (made ??= make());
};

/** A link to nothing is absent too, and so is a file in a folder that this user may not enter. */
export const isAbsent = (path: string) => !unlessFailing(() => statSync(path));

/** For a message about work that cannot be done without these files. */
export function describeAbsent(files: { name: string; digest: Digest }[]): string {
  const listed = files.slice(0, MOST_LISTED).map(({ name, digest }) => `${name} (digest ${digest})`);
  const more = files.length > MOST_LISTED ? ` and ${files.length - MOST_LISTED} more` : '';
  return `${files.length > 1 ? `${files.length} absent files` : 'an absent file'}: ${listed.join(', ')}${more}`;
}

/** The key of a fact among those that a lock keeps with its first file. */
function keyOfFact({ name, params }: Fact<unknown>, digests: (Digest | undefined)[]): string {
  if (params === undefined && digests.length === 1) return name;
  return `${name} ${checksumText(canonicalJson([params, digests] as Json))}`;
}

export class StudyInputs {
  readonly lockPath: string;
  private readonly folder: string;
  /** The entries of the lock, by absolute path. */
  private readonly locked: Map<string, LockedFile>;
  /** The files that planning has asked for, by absolute path. */
  readonly named = new Map<string, NamedFile>();
  /** The names of all files that a pattern has matched, even those that `except` or `trajectories` then left out. */
  private readonly matched = new Set<string>();
  private readonly facts: Fact<unknown>[] = [];

  constructor(study: string) {
    this.folder = dirname(study);
    this.lockPath = lockPathOf(study);
    this.locked = new Map(readLock(this.lockPath).map((file) => [resolve(this.folder, file.path), file]));
  }

  pathOf = ({ name }: NamedFile) => resolve(this.folder, name);

  isLocked = (file: NamedFile) => this.locked.get(this.pathOf(file))?.digest !== undefined;

  /** The matches of a pattern among the files that are there, and among those that the lock has. */
  match(pattern: string): Filling[] {
    const expression = expressionFor(resolve(this.folder, pattern));
    const inLock = [...this.locked.keys()].flatMap((path): Filling | [] => expression.exec(path)?.groups ?? []);
    const findPresent = () => matchPattern(this.folder, pattern);
    // The pattern may lead to a folder of the author's that a reader is not allowed to list.
    const present = inLock.length === 0 ? findPresent() : (unlessFailing(findPresent) ?? []);
    const byName = new Map([...inLock, ...present].map((filling) => [fillPattern(pattern, filling), filling]));
    for (const name of byName.keys()) this.matched.add(name);
    return sortFillings([...byName.values()]);
  }

  /** The file as the input of a node. */
  input = (file: NamedFile): FileInput => {
    const path = this.pathOf(file);
    this.named.set(path, file);
    const locked = this.locked.get(path)?.digest;
    return locked ? { path, locked } : { path };
  };

  /** Gives a function for the value of the fact. Nothing is read until that is called, or the study is locked. */
  ask<Value>(fact: Fact<Value>): () => Value {
    const read = lazily(() => this.fromLock(fact) ?? this.fromFiles(fact));
    for (const file of fact.files) this.input(file);
    this.facts.push({ ...fact, read });
    return read;
  }

  private fromFiles<Value>({ name, files, params, readerVersion, read }: Fact<Value>): Value {
    if (readerVersion === undefined) return read();
    return remembered([name, files, params, readerVersion], files.map(this.pathOf), read);
  }

  /** Undefined if no locked file is absent, since the files themselves are always preferred. */
  private fromLock<Value>(fact: Fact<Value>): Value | undefined {
    const files = fact.files.map((file) => {
      const path = this.pathOf(file);
      const entry = this.locked.get(path);
      return { name: file.name, path, entry, lockedDigest: entry && isAbsent(path) ? entry.digest : undefined };
    });
    const absent = files.flatMap(({ name, lockedDigest }) => (lockedDigest ? { name, digest: lockedDigest } : []));
    if (absent.length === 0) return undefined;
    const digests = files.map(({ path, lockedDigest }) => lockedDigest ?? unlessFailing(() => digestFile(path)));
    const value = files[0].entry?.facts[keyOfFact(fact, digests)];
    if (value !== undefined) return value as Value;
    const changed = files.find(({ entry }, place) => !entry?.digest || entry.digest !== digests[place]);
    const cause = changed ? `${changed.name} is new, changed or missing` : 'the lock was not made with these settings';
    const advice = `put ${absent.length > 1 ? 'them' : 'it'} back, or undo the change`;
    throw new Failure(`${cause}, and reading the data again needs ${describeAbsent(absent)}; ${advice}`);
  }

  /**
   * The entries of a new lock. Those of the `earlier` lock are kept unless their files have other content now, since they may
   * be absent, or be read with other `vars`. `digestOf` gives undefined for a file that cannot be read, which is left out.
   */
  entries(digestOf: (path: string) => Digest | undefined, earlier: Iterable<LockedFile> = this.locked.values()) {
    const entries = new Map(Array.from(earlier, (file) => [resolve(this.folder, file.path), file]));
    const asGiven = (name: string, path: string) => (isAbsolute(name) ? path : relative(this.folder, path));
    for (const [path, { name, trajectory, replica }] of this.named) {
      const digest = digestOf(path);
      if (!digest) continue;
      const before = entries.get(path);
      const facts = before?.digest === digest ? { ...before.facts } : {};
      entries.set(path, { path: asGiven(name, path), trajectory, replica, digest, facts });
    }
    for (const name of this.matched) {
      const path = this.pathOf({ name });
      if (!entries.has(path)) entries.set(path, { path: asGiven(name, path), facts: {} });
    }
    const written = new Set<string>();
    for (const fact of this.facts) {
      const paths = fact.files.map(this.pathOf);
      const digests = paths.map(digestOf);
      if (digests.includes(undefined)) continue;
      const key = keyOfFact(fact, digests);
      // A study that has been planned twice has asked for each fact twice.
      if (written.has(paths[0] + key)) continue;
      written.add(paths[0] + key);
      try {
        (entries.get(paths[0]) as LockedFile).facts[key] = fact.read() as Json;
      } catch (error) {
        // A file whose header is damaged has no such facts. Planning has gone on without them, and will do so again.
        if (!(error instanceof Failure)) throw error;
      }
    }
    return [...entries.values()];
  }
}

const known = new WeakMap<Study, StudyInputs>();

export function inputsOf(study: Study): StudyInputs {
  const inputs = known.get(study) ?? new StudyInputs(study.path);
  known.set(study, inputs);
  return inputs;
}
