/** Compute nodes are often offline, so all that the jobs need from remote stores is fetched before they are submitted. */
import { sumOf } from '../../../schemas/collections.js';
import { Refusal } from '../../../schemas/errors.js';
import type { Node } from '../../plan/graph.js';
import { fetchOutputs, outputsToFetch } from '../../run/fetch.js';
import type { LocalOptions } from '../../run/local.js';
import type { Session } from '../../run/session.js';
import { formatSize } from '../../units.js';

export async function fetchForCluster({ cache, targets }: Session, pending: Node[], options: LocalOptions) {
  const { maxSize = Infinity, signal, observer } = options;
  const wanted = outputsToFetch(cache, targets, pending);
  const bytes = sumOf(wanted, (output) => output.bytes);
  // The first tasks would make room by deleting the propagators of later ones, which would then be solved again.
  if (bytes > maxSize) {
    const reason = `the jobs need ${formatSize(bytes)} from remote stores, and all of it is fetched before they are submitted`;
    throw new Refusal(`--max-size ${formatSize(maxSize)} is too small: ${reason}; raise it, or run without Slurm`);
  }
  await fetchOutputs(cache.store, wanted, { signal, say: observer?.say });
}
