/** What a command needs from the remote stores of `--also-read`: the files that it reads, and that no folder has. */
import { fetchOutput } from '../../artifacts/remote/fetch.js';
import type { RemoteOutput, Store } from '../../artifacts/store.js';
import type { Node } from '../plan/graph.js';
import { readBy } from '../plan/nodes.js';
import { transferFiles, type TransferOptions } from '../transfer-progress.js';
import type { CacheState } from './cache-state.js';
import { remoteCheckpoint } from './checkpoints.js';

/** The outputs to fetch, each once, for the `targets` to have files and for the `pending` nodes to run. */
export function outputsToFetch(cache: CacheState, targets: Node[], pending: Node[] = []): RemoteOutput[] {
  if (cache.store.remotes.length === 0) return [];
  const absent = [...new Set([...targets, ...pending.flatMap(readBy)])].filter((node) => !cache.find(node));
  const all = [...absent.map(cache.findRemote), ...pending.map((node) => remoteCheckpoint(cache, node))];
  return [...new Map(all.flatMap((output) => (output ? [[output.record.output, output]] : []))).values()];
}

export function fetchOutputs(store: Store, outputs: RemoteOutput[], options: TransferOptions = {}): Promise<void> {
  const names = new Set(outputs.map(({ remotes }) => remotes[0].source.name));
  const doing = `fetching from ${[...names].join(' and ')}`;
  return transferFiles(doing, outputs, (output, watcher) => fetchOutput(store, output, watcher), options);
}

/** For commands that run nothing: gives these nodes their files, as far as the remotes have them. */
export const fetchFiles = (cache: CacheState, nodes: Node[], options?: TransferOptions) =>
  fetchOutputs(cache.store, outputsToFetch(cache, nodes), options);
