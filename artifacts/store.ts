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

/** An artifact whose file is there. */
export interface Located {
  digest: Digest;
  path: string;
}

/** A record as it is filed. It repeats its key, so that one under the wrong name is noticed at no cost. */
type Filed = StageRecord & { key: RecipeKey };

export const spellRecord = (record: StageRecord, key = keyOfRecipe(record.recipe)) =>
  toCheckedJson({ ...record, key } as Filed);

export class Store {
  /** This store first, then those that are only read. */
  readonly folders: StoreFolder[];
  private readonly passedOver = new Set<string>();
  private lastWasThere = false;

  constructor(
    readonly own: StoreFolder,
    others: StoreFolder[],
    readonly writable: boolean,
    private readonly onDamage?: (damage: Damage, setAside: boolean) => void,
  ) {
    this.folders = [own, ...others];
  }

  /** Reports a damaged file, and sees that it is not met again. */
  discard(damage: Damage): void {
    if (this.passedOver.has(damage.path)) return;
    const ours = this.writable && damage.path.startsWith(`${this.own.root}/`);
    if (ours) this.own.setAside(damage.path);
    else this.passedOver.add(damage.path);
    this.onDamage?.(damage, ours);
  }

  /** Undefined where the file is absent, or damaged and now discarded. */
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
    // Asking first is much cheaper than the exception, and wasted where records are there. Both come in long runs.
    if (!this.lastWasThere && !existsSync(path)) return undefined;
    const found = this.ifSound(() => {
      const record = readCheckedJson(path) as Filed | undefined;
      if (record === undefined || (record?.key === nameOf(path) && DIGEST.test(record.output))) return record;
      throw new Damage(path, 'it is the record of another recipe');
    });
    this.lastWasThere = found !== undefined;
    return found;
  }

  /** The recipe's first record, whose output later recipes name. One from another store is copied into this one. */
  record(key: RecipeKey): StageRecord | undefined {
    for (const folder of this.folders) {
      const record = this.recordAt(folder.recordPath(key));
      if (!record) continue;
      return folder === this.own || !this.writable ? record : this.addRecord(record, { flush: false });
    }
    return undefined;
  }

  /** The first record, then those of the other outputs that the recipe has given: solves differ in their last bits. */
  *records(key: RecipeKey): Generator<StageRecord> {
    for (const folder of this.folders) {
      for (let remake = 0; ; remake++) {
        const record = this.recordAt(folder.recordPath(key, remake));
        if (record) yield record;
        else if (remake > 0) break;
      }
    }
  }

  *allRecords(folders = this.folders): Generator<[RecipeKey, StageRecord]> {
    for (const path of folders.flatMap((folder) => folder.list('records'))) {
      const record = this.recordAt(path);
      if (record) yield [nameOf<RecipeKey>(path), record];
    }
  }

  /** Gives the recipe's first record: this one, unless another came before it. */
  addRecord(record: StageRecord, { flush = true } = {}): StageRecord {
    const key = keyOfRecipe(record.recipe);
    const text = spellRecord(record, key);
    let first: StageRecord | undefined;
    for (let remake = 0, attempts = 0; ;) {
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
      if (this.passedOver.has(path) || !existsSync(path)) continue;
      if (!check || this.ifSound(() => checkSeal(path, digest))) return { digest, path };
    }
    return undefined;
  }

  /** A file of what a recipe gave: of its first output if that is there, or else of a later one. */
  findOutput(key: RecipeKey, first: Digest, check = false): Located | undefined {
    const found = this.find(first, check);
    if (found) return found;
    for (const { output } of this.records(key)) {
      const other = output === first ? undefined : this.find(output, check);
      if (other) return other;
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
      // Its owner may delete it at any moment.
      const copied = unlessAbsent(() => (copyFileSync(found.path, partial), true));
      if (!copied) return;
      chmodSync(partial, 0o600);
      this.own.publish(partial, this.own.artifactPath(found.digest));
    });
  }

  /** Throws `Damage` rather than give anything but what was written. */
  read = ({ digest, path }: Located): Promise<Artifact> => readArtifactFile(path, digest);

  /**
   * Stores a stage's output, and gives the recipe's first record. The record comes first: one without its file is
   * a normal state, whereas `gc` would take a file without its record for one that nobody needs.
   */
  async add(artifact: Artifact, describe: (output: Digest, bytes: number) => StageRecord): Promise<StageRecord> {
    const digest = digestArtifact(artifact);
    const path = this.own.artifactPath(digest);
    const present = this.ifSound(() => existsSync(path) && checkSeal(path, digest) && statSync(path).size);
    if (present) return this.addRecord(describe(digest, present));
    return this.own.withPartial(async (partial) => {
      await writeArtifactFile(partial, artifact, digest);
      this.own.flush(partial);
      const first = this.addRecord(describe(digest, statSync(partial).size));
      this.own.publish(partial, path, { flush: false });
      return first;
    });
  }
}
