/** One store's folder: the paths of its files, and how they are written atomically, with permissions for all who share it. */
import * as fs from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { Failure } from '../schemas/errors.js';
import { FORMAT, type Digest, type RecipeKey } from '../schemas/record.js';
import { codeOf, unlessAbsent, unlessFailing } from './damage.js';
import { withDescriptor } from './descriptor.js';
import { isKnownDead, PROCESS_NAME } from './process-name.js';

/** The file names that zedtwo uses in each subfolder. No other file is ever listed, and so no other is ever deleted. */
const NAMES = {
  artifacts: /^[0-9a-f]{32}\.h5$/,
  records: /^[0-9a-f]{32}(\.\d+)?\.json$/,
  studies: /^[0-9a-f]{32}\.json$/,
  runs: /^[0-9a-f]{32}\.json$/,
  indexes: /^[0-9a-f]{32}\.json$/,
  inputs: /^[0-9a-f]{32}\.json$/,
  claims: /^[0-9a-f]{32}\.\d+$/,
  partial: /^[0-9a-f]{16}-\d+-\w+\.part$/,
  scratch: /^[0-9a-f]{16}-\d+-[\w.-]+$/,
  logs: /^[0-9a-f]{16}-\d+-[\w-]+\.(xml|log)$/,
  transfers: /^[0-9a-f]{16}-\d+-[0-9a-f]{32}\.part$/,
  pushes: /^\d{6,}-[0-9a-f]{32}\.gz$/,
  damaged: /^[0-9a-f]{32}\..*\.damaged$/,
};
export type Part = keyof typeof NAMES;

/** The store cannot be written, because of a full disk, a quota or a permission. Other outputs would fail too. */
export class Unwritable extends Failure {}

const DAY_MS = 86_400_000;
/** A process must touch its scratch files more often than this, or they count as abandoned. */
export const SCRATCH_IDLE_MS = 3_600_000;
/** A transfer that has written nothing for this long has ended, even if it ran on another machine. */
const STALLED_MS = 300_000;

export const MARKER = 'zedtwo-store.json';
export const MARKER_TEXT = `${JSON.stringify({ format: FORMAT })}\n`;

/** The digest or key that a file of a store is named by. */
export const nameOf = <Name extends Digest | RecipeKey>(path: string) => basename(path).slice(0, 32) as Name;

const entriesOf = (folder: string) => unlessAbsent(() => fs.readdirSync(folder, { withFileTypes: true })) ?? [];
const isIdleFor = (path: string, ms: number) => unlessAbsent(() => Date.now() - fs.statSync(path).mtimeMs > ms);
const unique = () => Math.random().toString(36).slice(2);

function takeOver(theirs: string, ours: string) {
  fs.accessSync(theirs, fs.constants.W_OK);
  fs.renameSync(theirs, ours);
}

export class StoreFolder {
  readonly root: string;
  private top?: fs.Stats;

  constructor(root: string) {
    this.root = resolve(root);
  }

  path = (part: Part, name: string) => `${this.root}/${part}/${name}`;

  artifactPath = (digest: Digest) => this.path('artifacts', `${digest.slice(0, 2)}/${digest}.h5`);

  /** `remake` is 0 for a recipe's first record. If the recipe has since given other outputs, they count from 1. */
  recordPath = (key: RecipeKey, remake = 0) =>
    this.path('records', `${key.slice(0, 2)}/${key}${remake ? `.${remake}` : ''}.json`);

  /** The paths of the files in one subfolder. Symbolic links are not followed. */
  list(part: Part): string[] {
    const top = join(this.root, part);
    const shards = entriesOf(top).filter((entry) => entry.isDirectory() && /^[0-9a-f]{2}$/.test(entry.name));
    const folders = part === 'artifacts' || part === 'records' ? shards.map(({ name }) => join(top, name)) : [top];
    return folders.flatMap((folder) =>
      entriesOf(folder).flatMap((entry) =>
        entry.isFile() && NAMES[part].test(entry.name) ? `${folder}/${entry.name}` : [],
      ),
    );
  }

  /** Gives `use` a temporary path to write to, and afterwards removes whatever is left there. */
  async withPartial<Value>(use: (path: string) => Promise<Value>): Promise<Value> {
    let partial: string | undefined;
    try {
      partial = this.partialPath();
      return await use(partial);
    } catch (error) {
      throw this.explain(error);
    } finally {
      if (partial) fs.rmSync(partial, { force: true });
    }
  }

  partialPath(): string {
    this.makeFolder(join(this.root, 'partial'));
    return this.path('partial', `${PROCESS_NAME}-${unique()}.part`);
  }

  /**
   * The start of the paths for the files of one run of another program: the fields that are exchanged with it, and its
   * input and log. The name begins with this process's, and no other call gives it.
   */
  launchPaths(): { scratch: string; logs: string } {
    const name = `${PROCESS_NAME}-${unique()}`;
    for (const part of ['scratch', 'logs']) this.makeFolder(join(this.root, part));
    return { scratch: this.path('scratch', name), logs: this.path('logs', name) };
  }

  /**
   * This process's temporary path for a transfer that can be resumed. `id` is a digest that names the transfer. If another
   * process has left a part of it, that file is moved to the path.
   */
  resumablePath(id: string): string {
    this.makeFolder(join(this.root, 'transfers'));
    const ours = this.path('transfers', `${PROCESS_NAME}-${id}.part`);
    const others = this.list('transfers').filter((path) => path.endsWith(`-${id}.part`));
    const left = others.find((path) => isKnownDead(basename(path)) || isIdleFor(path, STALLED_MS));
    // Another user's part may not be ours to write to. The transfer then starts from the beginning.
    if (left) unlessFailing(() => takeOver(left, ours));
    return ours;
  }

  /**
   * Temporary files whose process on this machine has died, and those that nobody has written to for a day. The part of
   * an interrupted transfer is kept for a week, so that it can be resumed, and so are the logs of a program that failed.
   */
  abandoned(): string[] {
    const leftIn = (part: Part, ms: number) =>
      this.list(part).filter((path) => isKnownDead(basename(path)) || isIdleFor(path, ms));
    const kept = [...this.list('transfers'), ...this.list('logs')];
    const old = kept.filter((path) => isIdleFor(path, 7 * DAY_MS));
    return [...leftIn('partial', DAY_MS), ...leftIn('scratch', SCRATCH_IDLE_MS), ...old];
  }

  flush = (partial: string) => withDescriptor(partial, 'r+', fs.fsyncSync);

  /** Moves a finished file into place atomically. With `first`, it replaces nothing, and gives false if a file is there. */
  publish(partial: string, path: string, { first = false, flush = true } = {}): boolean {
    const { mode } = this.permissions();
    if (flush) this.flush(partial);
    this.share(partial);
    fs.chmodSync(partial, (mode & 0o044) | 0o400);
    this.makeFolder(dirname(path));
    if (first) {
      try {
        fs.linkSync(partial, path);
        return true;
      } catch (error) {
        if (codeOf(error) === 'EEXIST' || fs.existsSync(path)) return false;
        // Some file systems have no hard links.
        if (!['EPERM', 'ENOTSUP', 'ENOSYS'].includes(codeOf(error) ?? '')) throw error;
      }
    }
    fs.renameSync(partial, path);
    return true;
  }

  writeText(path: string, text: string | Uint8Array, options?: { first?: boolean; flush?: boolean }): boolean {
    let partial: string | undefined;
    try {
      partial = this.partialPath();
      fs.writeFileSync(partial, text, { flag: 'wx' });
      return this.publish(partial, path, options);
    } catch (error) {
      throw this.explain(error);
    } finally {
      if (partial) fs.rmSync(partial, { force: true });
    }
  }

  /** Leaves the file alone if it has this text already, so that a cached run writes nothing. */
  updateText(path: string, text: string): void {
    if (unlessAbsent(() => fs.readFileSync(path, 'utf8')) !== text) this.writeText(path, text);
  }

  setAside(path: string): void {
    const aside = this.path('damaged', `${basename(path)}.${unique()}.damaged`);
    this.makeFolder(dirname(aside));
    unlessAbsent(() => fs.renameSync(path, aside));
  }

  /** Turns an error of the file system into one that tells the user what to do. */
  explain(error: unknown) {
    if (error instanceof Unwritable || !(error instanceof Failure || 'syscall' in Object(error))) return error;
    const isForbidden = ['EACCES', 'EPERM', 'EROFS'].includes(codeOf(error) ?? '');
    const advice = isForbidden ? 'check its permissions' : 'make room, as with zedtwo gc --max-size';
    const reason = (error as Error).message;
    return new Unwritable(
      `${this.root}: cannot write to the store (${reason}); all that finished is kept: ${advice}, and run again`,
    );
  }

  /** All that is made in a store takes the group and permissions of its top folder, whatever the umask. */
  private permissions = () => (this.top ??= fs.statSync(this.root));

  private share(path: string) {
    const { gid } = this.permissions();
    if (gid !== process.getegid?.() && process.getgroups?.().includes(gid)) fs.chownSync(path, -1, gid);
  }

  private makeFolder(path: string) {
    if (fs.existsSync(path)) return;
    if (path !== this.root) this.makeFolder(dirname(path));
    const mode = this.permissions().mode & 0o777;
    // With a chmod after the mkdir, the other users would be shut out in between, and for ever if this process were killed.
    const umask = process.umask(0);
    try {
      fs.mkdirSync(path, mode);
      this.share(path);
    } catch (error) {
      if (codeOf(error) !== 'EEXIST') throw error;
    } finally {
      process.umask(umask);
    }
  }
}
