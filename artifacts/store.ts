/** The two maps of a store: from a recipe to its record, and from a digest to its file. */
import { chmodSync, copyFileSync, existsSync, statSync } from 'node:fs';
import type { Artifact } from '../schemas/artifact.js';
import { DIGEST, type Digest, type RecipeKey, type StageRecord } from '../schemas/record.js';
import { checkSeal, readArtifactFile, writeArtifactFile } from './artifact-file.js';
import { readCheckedJson, toCheckedJson } from './checked-json.js';
import { Damage, unlessAbsent } from './damage.js';
import { digestArtifact } from './digest.js';
import { nameOf, type StoreFolder } from './folder.js';
import { keyOfRecipe } from './recipe.js';
import type { RemoteStore } from './remote/remote-store.js';

/** An artifact whose file is there. */
export interface Located {
  digest: Digest;
  path: string;
}

/** A recipe's output whose file is in remote stores, from which it can be fetched. */
export interface RemoteOutput {
  key: RecipeKey;
  record: StageRecord;
  bytes: number;
  remotes: RemoteStore[];
}

/** Hashes an artifact and writes its file. */
export interface ArtifactWriter {
  digest(artifact: Artifact): Digest | Promise<Digest>;
  write(path: string, artifact: Artifact, digest: Digest): Promise<void>;
}

const IN_THIS_THREAD: ArtifactWriter = { digest: digestArtifact, write: writeArtifactFile };

/** A record as it is written. It includes its key, so that a file under the wrong name is noticed without hashing. */
type KeyedRecord = StageRecord & { key: RecipeKey };

export const serialiseRecord = (record: StageRecord, key = keyOfRecipe(record.recipe)) =>
  toCheckedJson({ ...record, key } as KeyedRecord);

export class Store {
  /** This store first, then those that are only read. */
  readonly folders: StoreFolder[];
  /** Damaged files that could not be moved away, and so are ignored. */
  private readonly ignored = new Set<string>();
  private lastWasThere = false;

  constructor(
    readonly own: StoreFolder,
    others: StoreFolder[],
    readonly writable: boolean,
    private readonly onDamage?: (damage: Damage, setAside: boolean) => void,
    /** They are asked for a record after the folders. Their files must be fetched before `find` sees them. */
    readonly remotes: RemoteStore[] = [],
  ) {
    this.folders = [own, ...others];
  }

  /** Reports a damaged file, and moves it to `damaged/`. If the file is not ours to move, it is ignored from now on. */
  discard(damage: Damage): void {
    if (this.ignored.has(damage.path)) return;
    const ours = this.writable && damage.path.startsWith(`${this.own.root}/`);
    if (ours) this.own.setAside(damage.path);
    else this.ignored.add(damage.path);
    this.onDamage?.(damage, ours);
  }

  /** Call it once a sound file has replaced one that may have been discarded. */
  replaced(path: string): void {
    this.ignored.delete(path);
  }

  /** Calls `read`. Gives undefined if the file is absent, or if it is damaged, in which case it is discarded. */
  ifSound<Value>(read: () => Value): Value | undefined {
    try {
      return unlessAbsent(read);
    } catch (error) {
      if (!(error instanceof Damage)) throw error;
      this.discard(error);
      return undefined;
    }
  }

  recordAt(path: string): StageRecord | undefined {
    // Reading an absent file throws, which is slow, and asking first is wasted if the file is there. Present and absent
    // records both come in long runs, so this asks first only if the last record was absent.
    if (!this.lastWasThere && !existsSync(path)) return undefined;
    const found = this.ifSound(() => {
      const record = readCheckedJson(path) as KeyedRecord | undefined;
      if (record === undefined || (record?.key === nameOf(path) && DIGEST.test(record.output))) return record;
      throw new Damage(path, 'it is the record of another recipe');
    });
    this.lastWasThere = found !== undefined;
    return found;
  }

  /** The recipe's first record, whose output later recipes name. If only another store has it, it is copied into this one. */
  record(key: RecipeKey): StageRecord | undefined {
    for (const folder of this.folders) {
      const record = this.recordAt(folder.recordPath(key));
      if (!record) continue;
      return folder === this.own || !this.writable ? record : this.addRecord(record, { flush: false });
    }
    const [remote] = this.remoteRecords(key);
    return remote && this.writable ? this.addRecord(remote, { flush: false, key }) : remote;
  }

  private remoteRecords = (key: RecipeKey) => this.remotes.flatMap((remote) => remote.records(key));

  /** The recipe's first record, then those of any other outputs that it has given, as solves by different methods do. */
  *records(key: RecipeKey): Generator<StageRecord> {
    for (const folder of this.folders) {
      for (let remake = 0; ; remake++) {
        const record = this.recordAt(folder.recordPath(key, remake));
        if (record) yield record;
        else if (remake > 0) break;
      }
    }
    yield* this.remoteRecords(key);
  }

  *allRecords({ ownOnly = false } = {}): Generator<[RecipeKey, StageRecord]> {
    const folders = ownOnly ? [this.own] : this.folders;
    for (const path of folders.flatMap((folder) => folder.list('records'))) {
      const record = this.recordAt(path);
      if (record) yield [nameOf<RecipeKey>(path), record];
    }
    for (const remote of ownOnly ? [] : this.remotes) yield* remote.allRecords();
  }

  /** Adds a record, unless the recipe has one with the same output. Gives the recipe's first record, which may be this one. */
  addRecord(record: StageRecord, { flush = true, key = keyOfRecipe(record.recipe) } = {}): StageRecord {
    const text = serialiseRecord(record, key);
    let first: StageRecord | undefined;
    let remake = 0;
    let attempts = 0;
    for (;;) {
      const path = this.own.recordPath(key, remake);
      const there = this.recordAt(path);
      if (there) {
        first ??= there;
        if (there.output === record.output) return first;
        remake++;
      } else if (this.own.writeText(path, text, { first: true, flush })) return first ?? record;
      else if (++attempts > 100) throw new Damage(path, 'it can be neither read nor replaced');
    }
  }

  /** With `check`, every byte of the file is checked now. Otherwise that waits until it is read. */
  find(digest: Digest, check = false): Located | undefined {
    for (const folder of this.folders) {
      const path = folder.artifactPath(digest);
      if (this.ignored.has(path) || !existsSync(path)) continue;
      if (!check || this.ifSound(() => checkSeal(path, digest))) return { digest, path };
    }
    return undefined;
  }

  /** The file of a recipe's first output. If that has been deleted, the file of a later output of the same recipe. */
  findOutput(key: RecipeKey, first: Digest, check = false): Located | undefined {
    const found = this.find(first, check);
    if (found) return found;
    for (const { output } of this.records(key)) {
      const other = output === first ? undefined : this.find(output, check);
      if (other) return other;
    }
    return undefined;
  }

  /** The first of a recipe's outputs that a remote store has a file of. */
  findRemote(key: RecipeKey): RemoteOutput | undefined {
    if (this.remotes.length === 0) return undefined;
    for (const record of this.records(key)) {
      const remotes = this.remotes.filter(({ artifacts }) => artifacts.has(record.output));
      const file = remotes.at(0)?.artifacts.get(record.output);
      if (file) return { key, record, remotes, bytes: file.bytes };
    }
    return undefined;
  }

  /** Copies a recipe's output into this store, if only another has it. */
  async copyIn(key: RecipeKey, first: Digest): Promise<void> {
    const isOurs = (found: Located) => found.path === this.own.artifactPath(found.digest);
    const seen = this.findOutput(key, first);
    const found = seen && !isOurs(seen) ? this.findOutput(key, first, true) : undefined;
    if (!found || isOurs(found)) return;
    for (const record of [...this.records(key)]) if (record.output === found.digest) this.addRecord(record);
    await this.own.withPartial(async (partial) => {
      // The other store's owner may delete the file at any moment.
      unlessAbsent(() => copyFileSync(found.path, partial));
      if (!existsSync(partial)) return;
      chmodSync(partial, 0o600);
      this.own.publish(partial, this.own.artifactPath(found.digest));
    });
  }

  /** Throws `Damage` rather than give anything but what was written. */
  read = ({ digest, path }: Located): Promise<Artifact> => readArtifactFile(path, digest);

  /**
   * Stores a stage's output, and gives the recipe's first record. The record is written before the file. A record with no
   * file is a normal state, whereas `gc` would delete a file with no record as one that nobody needs.
   */
  async add(
    artifact: Artifact,
    describe: (output: Digest, bytes: number) => StageRecord,
    writer = IN_THIS_THREAD,
  ): Promise<StageRecord> {
    const digest = await writer.digest(artifact);
    const path = this.own.artifactPath(digest);
    const sizeIfPresent = this.ifSound(() => existsSync(path) && checkSeal(path, digest) && statSync(path).size);
    if (sizeIfPresent) return this.addRecord(describe(digest, sizeIfPresent));
    return this.own.withPartial(async (partial) => {
      await writer.write(partial, artifact, digest);
      this.own.flush(partial);
      const first = this.addRecord(describe(digest, statSync(partial).size));
      this.own.publish(partial, path, { flush: false });
      return first;
    });
  }
}
