/** Brings a recipe's output from a remote store into the user's own. */
import type { Digest, RecipeKey } from '../../schemas/record.js';
import { openStore } from '../open.js';
import type { Located, RemoteOutput, Store } from '../store.js';
import { download } from './download.js';
import type { PushedFile } from './layout.js';
import { RemoteFault, type FileWatcher } from './transport.js';

/** The downloads of this process, by where they go. Several recipes can have the same output. */
const underWay = new Map<string, Promise<void>>();

async function downloadFromAny(store: Store, { record, remotes }: RemoteOutput, watcher: FileWatcher) {
  for (const [place, { source, artifacts }] of remotes.entries()) {
    try {
      return await download({ source, ...(artifacts.get(record.output) as PushedFile) }, store.own, watcher);
    } catch (error) {
      const next = remotes.at(place + 1);
      if (!next || !(error instanceof RemoteFault)) throw error;
      watcher.say(`${error.remote}: ${error.what}; trying ${next.source.name}`);
    }
  }
}

/** A command that otherwise only reads, such as `report`, also keeps what it fetches. So this may create the store. */
export async function fetchOutput(store: Store, output: RemoteOutput, watcher: FileWatcher): Promise<void> {
  const writable = store.writable ? store : openStore({ root: store.own.root, access: 'create' });
  // The recipe's first record must stay the first, even if this is a later output.
  for (const record of new Set([store.record(output.key) ?? output.record, output.record]))
    writable.addRecord(record, { flush: false });
  const path = store.own.artifactPath(output.record.output);
  const fetching =
    underWay.get(path) ?? downloadFromAny(writable, output, watcher).finally(() => underWay.delete(path));
  underWay.set(path, fetching);
  await fetching;
  store.replaced(path);
}

/** As `Store.findOutput`, but it fetches a file that only a remote has. It shows no progress, so it is for small files. */
export async function findOrFetch(
  store: Store,
  key: RecipeKey,
  first: Digest,
  check = false,
): Promise<Located | undefined> {
  const found = store.findOutput(key, first, check);
  const remote = found ? undefined : store.findRemote(key);
  if (!remote) return found;
  const ignore = () => undefined;
  await fetchOutput(store, remote, { say: ignore, reached: ignore });
  return store.findOutput(key, first);
}
