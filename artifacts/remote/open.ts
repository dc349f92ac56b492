/** Opens the remote stores among those of `--also-read`. The clients are slow to load, so each is loaded only when it is needed. */
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { Refusal } from '../../schemas/errors.js';
import { StoreFolder } from '../folder.js';
import { isAddress, parseAddress } from './address.js';
import { folderRemote } from './folder-remote.js';
import { INDEX } from './layout.js';
import { readRemoteStore, type RemoteStore } from './remote-store.js';
import { RemoteFault, type Source, type Watcher } from './transport.js';

/** A folder that was copied from a bucket has packs, but no file for each record. So it is read as the bucket would be. */
const isCopyOfBucket = (path: string) => existsSync(join(path, INDEX)) && !existsSync(join(path, 'records'));

async function sourceOf(store: string): Promise<Source | undefined> {
  if (!isAddress(store)) return isCopyOfBucket(store) ? folderRemote(new StoreFolder(store)) : undefined;
  const address = parseAddress(store);
  if (address.protocol === 's3:') return (await import('./s3.js')).Bucket.open(address);
  return (await import('./http.js')).webSource(address);
}

/** A fault at the start of a command is a refusal: nothing has run. */
export function refuseOnFault(error: unknown): never {
  throw error instanceof RemoteFault ? new Refusal(error.message) : error;
}

/** Replaces each remote store's address by what it holds. The paths of ordinary stores stay as they are. */
export async function openRemotes(stores: string[], watcher: Watcher): Promise<(string | RemoteStore)[]> {
  const opened = [];
  for (const store of stores) {
    const source = await sourceOf(store);
    opened.push(source ? await readRemoteStore(source, watcher).catch(refuseOnFault) : store);
  }
  return opened;
}
