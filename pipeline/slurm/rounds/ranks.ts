/** What a task that launches Hadrons asks of Slurm beyond an ordinary one: compute nodes, ranks, GPUs and their memory. */
import { Refusal } from '../../../schemas/errors.js';
import type { Node } from '../../plan/graph.js';
import { describeLaunches } from '../../run/estimate/launches.js';
import { ranksOf, type HadronsCommand } from '../../run/hadrons/command.js';
import type { Profile } from '../site/profile.js';
import type { JobRequest, Order } from '../state/cluster-run.js';
import { fixedMemory, withMargin } from './allocation.js';

/** The shared memory that Grid takes for each rank, unless `--shm` says otherwise. */
const RANK_MEBIBYTES = 1024;

/** The profile's figures are for a whole task. Unless it gives the ranks, they are those of the command's `--mpi`. */
export function layoutOf(profile: Profile, command: HadronsCommand): NonNullable<JobRequest['layout']> {
  const { nodes = 1, ranks = ranksOf(command), gpus = 0 } = profile;
  if (command.mpi && ranks !== ranksOf(command)) {
    const needed = `--mpi ${command.mpi.join('.')} needs ${ranksOf(command)}`;
    throw new Refusal(`the profile has ${ranks} ranks, and ${needed}; make them agree, or leave out ranks`);
  }
  for (const [name, count] of Object.entries({ ranks, gpus }))
    if (count % nodes !== 0)
      throw new Refusal(`the profile's ${nodes} nodes cannot share ${count} ${name}; give the number for a whole task`);
  return { nodes, ranksPerNode: ranks / nodes, gpusPerNode: gpus / nodes };
}

/** Gives `request` unchanged if none of the `nodes` is delegated, so that other work takes no GPU. */
export function withRanks(order: Order, request: JobRequest, nodes: Node[], memoryFactor: number): JobRequest {
  const { launches, memory } = describeLaunches(nodes);
  if (!order.hadrons || launches === 0) return request;
  const layout = layoutOf(order.profile, order.hadrons);
  const { ranksPerNode } = layout;
  const coresPerRank = Math.max(1, Math.floor(request.cores / ranksPerNode));
  const withLayout = { ...request, layout, cores: coresPerRank * ranksPerNode };
  if (!request.mebibytes || fixedMemory(order)) return withLayout;
  const forRanks = memoryFactor * (withMargin(memory / layout.nodes) + RANK_MEBIBYTES * ranksPerNode);
  const most = Math.max(request.mebibytes, order.site.mebibytesEverywhere ?? Infinity);
  return { ...withLayout, mebibytes: Math.min(request.mebibytes + forRanks, most) };
}
