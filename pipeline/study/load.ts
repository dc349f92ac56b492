/** Reads a study, writes out its variables and loops, and checks it whole. */
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { unlessAbsent } from '../../artifacts/damage.js';
import { realPath } from '../../artifacts/study-names.js';
import { Refusal } from '../../schemas/errors.js';
import type { StudySpec } from '../../schemas/study.js';
import { consistencyProblems } from './consistency.js';
import type { KeyPath, Problem } from './document.js';
import type { Expansion } from './expansion.js';
import { check } from './issues.js';
import { schemaFor, type StudyKinds } from './kinds.js';
import { StudyFile } from './study-file.js';
import { isTypedMapping, plainData, type TypedMapping } from './typed.js';
import { noSuchVariable, type Vars } from './variables.js';

/** How one study names another. */
export interface Link {
  /** The other's file, relative to the study that names it. */
  file: string;
  /** Values for some of the other's `vars`. */
  set: Vars;
  /** The entry that has the keys `study` and `vars`, for messages. */
  key: KeyPath;
}

export interface Study<Kinds extends StudyKinds = StudyKinds> {
  /** The file, as an absolute path. Paths in the study are relative to its folder. */
  path: string;
  /** The values that `--set`, a variant or another study gave to its `vars`. */
  set: Vars;
  /** Written out, but not yet in canonical form. */
  expanded: TypedMapping;
  /** Plain data, in canonical form and with every default filled in. */
  spec: StudySpec;
  /** The kinds of source, measurement and result that the study was read with. */
  kinds: Kinds;
  warnings: string[];
  /** Throws a `Refusal` that reads `file:line:column: key: message`. The key is a path, or written with dots. */
  refuse(key: KeyPath | string, message: string): never;
  /** The same for several problems at once. Does nothing where there are none. */
  refuseAll(problems: Problem[]): void;
  /** Reads another study, which messages call `name`. The same file with the same values gives the same object. */
  open(link: Link, name?: string): Study<Kinds>;
}

export const MAX_STUDIES = 2000;
/** Of all those studies together. */
const MAX_VALUES = 3_000_000;

/** Resolves symbolic links in the folder only: a link to the file from another folder reads that folder's data. */
export const canonicalStudyPath = (path: string) => join(realPath(dirname(path)), basename(path));

/** A study cannot name a plug-in, since a study file alone must never cause code to run. */
function withPluginHint(problem: Problem): Problem {
  const { path, message } = problem;
  const isUnknownType =
    path.length === 3 && path[0] === 'measurements' && path[2] === 'type' && message.includes('is not allowed');
  return isUnknownType ? { ...problem, message: `${message}. For a type of your own, add --plugin FILE` } : problem;
}

function readSpec(data: TypedMapping, kinds: StudyKinds): { spec?: StudySpec; problems: Problem[] } {
  const schema = schemaFor(kinds);
  // A section whose entries are all commented out is treated as absent.
  const typed = Object.fromEntries(
    Object.entries(data).filter(([key, value]) => value !== null || !Object.hasOwn(schema.shape, key)),
  );
  let given = plainData(typed);
  let checked = check(schema, given);
  if (checked.wantText.length > 0) {
    given = plainData(typed, checked.wantText);
    checked = check(schema, given);
  }
  const inconsistent = consistencyProblems(kinds, schema, given as Record<string, unknown>);
  return { spec: checked.value, problems: [...checked.problems.map(withPluginHint), ...inconsistent] };
}

/** The study that is run, and all that it leads to. Each file is parsed once, and checked once for each set of values. */
class Project<Kinds extends StudyKinds> {
  private readonly files = new Map<string, StudyFile>();
  private readonly studies = new Map<StudyFile, Map<string, Study<Kinds>>>();
  private count = 0;
  private size = 0;

  /** Every study is read with the same kinds, so that none can make zedtwo load a plug-in. */
  constructor(private readonly kinds: Kinds) {}

  fileAt(path: string): StudyFile {
    const canonical = canonicalStudyPath(path);
    const file = this.files.get(canonical) ?? new StudyFile(path);
    this.files.set(canonical, file);
    return file;
  }

  studyOf(file: StudyFile, set: Vars, name?: string): Study<Kinds> {
    const ofFile = this.studies.get(file) ?? new Map<string, Study<Kinds>>();
    const changes = file.changesBy(set);
    const study = ofFile.get(changes) ?? this.read(file, set, name);
    this.studies.set(file, ofFile.set(changes, study));
    return study;
  }

  private read(file: StudyFile, set: Vars, name?: string): Study<Kinds> {
    if (this.count >= MAX_STUDIES || this.size > MAX_VALUES)
      throw new Refusal(
        `${file.path}: with all its variants, a project may have at most ${MAX_STUDIES} studies, ` +
          `and ${MAX_VALUES} values in them; use fewer variants or studies`,
      );
    const expansion = file.expand(set, name);
    this.count++;
    this.size += expansion.size;
    const traced = (problems: Problem[]) => problems.map((problem) => expansion.trace(problem));
    const { spec, problems } = readSpec(expansion.data, this.kinds);
    if (!spec || file.problems.length + problems.length > 0)
      throw file.refusal([...file.problems, ...traced(problems)], name);
    const study: Study<Kinds> = {
      path: resolve(file.path),
      set,
      expanded: expansion.data,
      spec,
      kinds: this.kinds,
      warnings: [...expansion.warnings],
      refuse(key, message) {
        throw file.refusal(traced([{ path: typeof key === 'string' ? key.split('.') : key, message }]), name);
      },
      refuseAll(found) {
        if (found.length > 0) throw file.refusal(traced(found), name);
      },
      open: (link, otherName) => this.open(study, link, otherName),
    };
    return study;
  }

  private open(from: Study<Kinds>, { file: given, set, key }: Link, name?: string): Study<Kinds> {
    const folder = dirname(from.path);
    const path = resolve(folder, given);
    const status = unlessAbsent(() => statSync(path));
    if (!status) from.refuse([...key, 'study'], `there is no file ${given}; paths are relative to ${folder}`);
    if (status.isDirectory()) from.refuse([...key, 'study'], `${given} is a folder; name the study's file in it`);
    const file = this.fileAt(path);
    const unknown = file.undeclared(set);
    if (unknown !== undefined) {
      const message = `in ${given}, ${noSuchVariable(unknown, Object.keys(file.declared))}`;
      from.refuseAll([{ path: [...key, 'vars', unknown], onKey: true, message }]);
    }
    return this.studyOf(file, set, name);
  }
}

function checkSet(file: StudyFile, set: Vars): void {
  const unknown = file.undeclared(set);
  if (unknown === undefined) return;
  throw new Refusal(`--set: in ${file.path}, ${noSuchVariable(unknown, Object.keys(file.declared))}`);
}

/** Throws a `Refusal` that lists every problem, each with its line and column. `set` is that of `--set`. */
export function loadStudy<Kinds extends StudyKinds>(path: string, kinds: Kinds, set: Vars = {}): Study<Kinds> {
  const project = new Project(kinds);
  const file = project.fileAt(path);
  checkSet(file, set);
  return project.studyOf(file, set);
}

/** Writes a study out, without checking it. */
export function expandStudy(path: string, set: Vars = {}): Expansion {
  const file = new StudyFile(path);
  checkSet(file, set);
  return file.expand(set);
}

/** The names of a study's results, measurements and tables. */
export function entryNames(path: string): string[] {
  const { data } = expandStudy(path);
  return [data.results, data.measurements, data.tables].filter(isTypedMapping).flatMap(Object.keys);
}
