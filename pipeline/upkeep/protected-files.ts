/** The files that an export or a report must never overwrite: studies, their inputs, and the files of a store. */
import { statSync } from 'node:fs';
import { basename, dirname, join, resolve, sep } from 'node:path';
import { unlessFailing } from '../../artifacts/damage.js';
import { MARKER } from '../../artifacts/folder.js';
import { defaultStore, openStore } from '../../artifacts/open.js';
import type { Store } from '../../artifacts/store.js';
import { readStudies } from '../../artifacts/studies.js';
import { pathOfStudy, realPath } from '../../artifacts/study-names.js';
import { Refusal } from '../../schemas/errors.js';
import { isMapping } from '../../schemas/values.js';
import { expressionFor, isPattern } from '../plan/pattern.js';
import { pathsReadBy } from '../run/cache-state.js';
import type { Session } from '../run/session.js';
import { expand, linkedPaths, namedPaths } from '../run/study-files.js';
import { linkedStudies } from '../study/linked.js';
import { lockPathOf } from '../study/lock-file.js';
import { readText } from '../study/text-file.js';

const STORE_PARTS = ['artifacts', 'records', 'studies', 'runs', 'indexes', MARKER];

const statusOf = (path: string) => unlessFailing(() => statSync(path, { bigint: true }));

/** The same for every path to one file, through symbolic and hard links alike. */
function identityOf(path: string): string {
  const status = statusOf(path);
  return status ? `${status.dev}:${status.ino}` : realPath(path);
}

/** This does not validate the file, since a study with a mistake in it is still someone's work. */
function looksLikeStudy(path: string): boolean {
  if (/\.ya?ml$/i.test(path)) return true;
  let text = '';
  try {
    text = readText(path, 'study');
    const data: unknown = JSON.parse(text);
    if (!isMapping(data)) return false;
    // An export in JSON has measurements too, but they have no type.
    const entries = [data.measurements, data.results].filter(isMapping).flatMap(Object.values);
    return 'ensemble' in data || entries.some((entry) => isMapping(entry) && 'type' in entry);
  } catch {
    return /(^|[{,])[ \t]*"?(ensemble|measurements)"?[ \t]*:/m.test(text);
  }
}

export class ProtectedFiles {
  /** From a file's identity to a description for messages. */
  private readonly known = new Map<string, string>();
  private readonly patterns: { given: string; expression: RegExp }[] = [];
  /** The stores whose registered studies have not been added yet. They are read only once a file would be overwritten. */
  private readonly unread: Store[];

  constructor(private readonly stores: Store[]) {
    this.unread = [...stores];
  }

  static of({ study, plan, store }: Pick<Session, 'study' | 'plan' | 'store'>): ProtectedFiles {
    const files = new ProtectedFiles([store]).add([study.path], 'the study itself');
    files.add(study.kinds.pluginFiles, 'a plug-in of the study');
    files.add(
      linkedStudies(study).map(({ path }) => lockPathOf(path)),
      "a study's lock",
    );
    const named = [...namedPaths(study), ...linkedPaths(study)];
    // This includes the files that a pattern matches but `trajectories` leaves out.
    files.add(
      [...pathsReadBy(plan.graph.nodes), ...named.flatMap(({ path }) => expand(path))],
      'an input of the study',
    );
    for (const { given, path } of named)
      if (isPattern(given)) files.patterns.push({ given, expression: expressionFor(realPath(path)) });
    return files;
  }

  /** For a command that is given no study: the files known to the stores nearest to `path` and to the working folder. */
  static near(path: string): ProtectedFiles {
    const roots = new Set([defaultStore('.'), defaultStore(dirname(path))]);
    return new ProtectedFiles([...roots].map((root) => openStore({ root, access: 'read' })));
  }

  add(paths: string[], what: string): this {
    for (const identity of [...new Set(paths)].map(identityOf))
      if (!this.known.has(identity)) this.known.set(identity, what);
    return this;
  }

  /** Why nothing may be written there. Undefined where something may. */
  objection(path: string): string | undefined {
    const status = statusOf(path);
    if (status && !status.isFile()) return 'this is a folder or a device';
    if (status) for (const store of this.unread.splice(0)) this.addRegistered(store);
    const what = this.known.get(identityOf(path));
    if (what) return `this is ${what}`;
    const place = join(realPath(dirname(path)), basename(path));
    const pattern = this.patterns.find(({ expression }) => expression.test(place));
    if (pattern) return `the study would take this for one of its files ${pattern.given}`;
    const parts = this.stores
      .flatMap(({ folders }) => folders)
      .flatMap(({ root }) => STORE_PARTS.map((part) => realPath(join(root, part))));
    if (parts.some((part) => `${place}${sep}`.startsWith(`${part}${sep}`))) return 'this is part of a store';
    return status?.size && looksLikeStudy(path) ? 'this looks like a study' : undefined;
  }

  /** Call it with all the paths, before any is written. */
  refuseAny(paths: string[], advice = 'choose another --out'): void {
    for (const path of paths) {
      const objection = this.objection(path);
      if (objection) throw new Refusal(`${path}: ${objection}; nothing was written: ${advice}`);
    }
  }

  private addRegistered(store: Store) {
    for (const { name, place, files = {} } of readStudies(store).studies) {
      if (!place) continue;
      const path = pathOfStudy(store, name);
      const inputs = Object.keys(files).flatMap((file) => [resolve(place.folder, file), resolve(dirname(path), file)]);
      this.add([path], 'a study').add(inputs.filter(statusOf), `an input of the study ${name}`);
    }
  }
}
