/** Finding a store, and making sure that this zedtwo can read it. */
import { accessSync, constants, existsSync, mkdirSync, readFileSync, statSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { Refusal } from '../schemas/errors.js';
import { refuseNewerFormat } from '../schemas/record.js';
import { codeOf, Damage, unlessAbsent } from './damage.js';
import { MARKER, MARKER_TEXT, StoreFolder } from './folder.js';
import type { RemoteStore } from './remote/remote-store.js';
import { Store } from './store.js';

/** The nearest `.zedtwo/` at or above a folder, or else a new one in it. */
export function defaultStore(start: string): string {
  for (let folder = resolve(start); ; folder = dirname(folder)) {
    const candidate = join(folder, '.zedtwo');
    if (unlessAbsent(() => statSync(candidate))?.isDirectory()) return candidate;
    if (folder === dirname(folder)) return resolve(start, '.zedtwo');
  }
}

export interface StoreOptions {
  root: string;
  /** Stores that are read, and never written to: folders, and the remote stores that `openRemotes` gives. */
  alsoRead?: (string | RemoteStore)[];
  /**
   * `read` and `inspect` write nothing, and `create` and `change` may write. If there is no store, `read` takes it to be
   * empty, `create` makes it, and the other two refuse.
   */
  access: 'read' | 'inspect' | 'create' | 'change';
  /** Is called for each damaged file that is found. */
  onDamage?: (damage: Damage, setAside: boolean) => void;
}

function readMarker({ root }: StoreFolder): 'good' | 'absent' | 'damaged' {
  const text = unlessAbsent(() => readFileSync(join(root, MARKER), 'utf8'));
  if (text === undefined) return 'absent';
  refuseNewerFormat(Number(/"format":\s*(\d+)/.exec(text)?.[1] ?? 0), root);
  return text === MARKER_TEXT ? 'good' : 'damaged';
}

function requireStore(folder: StoreFolder) {
  if (readMarker(folder) !== 'absent' || existsSync(join(folder.root, 'records'))) return;
  throw new Refusal(`${folder.root}: there is no zedtwo store here; check the path, or run a study first`);
}

const OTHER_STORE = 'choose another folder with --store, and name a read-only store with --also-read';

/** Makes the store's folder if it is not there, and refuses one that cannot be written to. */
export function prepareToWrite(root: string, advice = OTHER_STORE): void {
  try {
    mkdirSync(root, { recursive: true });
    accessSync(root, constants.W_OK);
  } catch (error) {
    throw new Refusal(`${root}: cannot write a store here (${codeOf(error)}); ${advice}`);
  }
}

export function openStore({ root, alsoRead = [], access, onDamage }: StoreOptions): Store {
  const own = new StoreFolder(root);
  const others = alsoRead
    .filter((other) => typeof other === 'string')
    .map((path) => {
      const inner = join(path, '.zedtwo');
      return new StoreFolder(existsSync(inner) && !existsSync(join(path, MARKER)) ? inner : path);
    });
  for (const folder of access === 'change' || access === 'inspect' ? [own, ...others] : others) requireStore(folder);
  const marker = readMarker(own);
  const writable = access === 'create' || access === 'change';
  if (marker === 'damaged') onDamage?.(new Damage(join(own.root, MARKER), 'it does not state a format'), writable);
  if (writable) prepareToWrite(own.root);
  if (writable && marker !== 'good') own.writeText(join(own.root, MARKER), MARKER_TEXT);
  const remotes = alsoRead.filter((other) => typeof other !== 'string');
  return new Store(own, others, writable, onDamage, remotes);
}
