/** Turns the options of `zedtwo run` into an order. Then it writes the order to the store, or shows what would be submitted. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { digestText } from '../../../artifacts/digest.js';
import { Refusal } from '../../../schemas/errors.js';
import { usesKernels } from '../../plan/nodes.js';
import { refuseIfAbsent } from '../../run/absent-files.js';
import { measureSpeed } from '../../run/estimate/speed.js';
import { layoutRefusal } from '../../run/hadrons/layout.js';
import type { LocalOptions } from '../../run/local.js';
import type { Session } from '../../run/session.js';
import { checkSiteLimits } from '../rounds/allocation.js';
import { planRound, stewardRequest, taskPeakMemory } from '../rounds/sizing.js';
import { querySite } from '../site/limits.js';
import { loadProfile } from '../site/profile.js';
import { isLive, listJobs } from '../site/scheduler.js';
import { isInstalled } from '../site/shell.js';
import { ClusterRun, type Order } from '../state/cluster-run.js';
import { serialiseGraph, type SubmittedGraph } from '../state/submitted-graph.js';
import { stewardScript, taskScript } from './batch-script.js';
import { ArrayLayout } from './submit.js';

export interface SlurmOptions extends LocalOptions {
  /** The file of the site profile. */
  profile?: string;
  /** Return as soon as the work is in the queue. */
  detach?: boolean;
}

export async function createOrder({ plan, targets, cache }: Session, options: SlurmOptions) {
  const { jobs, threads, backend, maxSize, hadrons } = options;
  const pending = cache.pending(targets);
  refuseIfAbsent(cache, pending);
  const unsuited = layoutRefusal(pending, hadrons);
  if (unsuited) throw new Refusal(unsuited);
  const profile = loadProfile(options.profile);
  if ((jobs ?? 1) * (threads ?? 1) > (profile.cores ?? Infinity))
    throw new Refusal(`--jobs times --threads is more than the profile's ${profile.cores} cores per task; lower them`);
  const graph = serialiseGraph(plan.graph);
  const order: Order = {
    graph: digestText(JSON.stringify(graph)),
    targets: targets.map(({ id }) => id),
    lattice: plan.lattice,
    alsoRead: cache.store.folders.slice(1).map(({ root }) => resolve(root)),
    maxSize,
    wishes: { jobs, threads, backend },
    profile,
    site: await querySite(profile),
    speed: pending.some(usesKernels) ? await measureSpeed(backend ?? 'auto') : undefined,
    program: [profile.node ?? process.execPath, fileURLToPath(new URL('../../programs/slurm-job.js', import.meta.url))],
    hadrons,
    plugins: plan.graph.plugins,
    forgiven: 0,
  };
  return { order, graph };
}

/** Gives the order to the `latest` run if that is under way, and otherwise to a new run. The caller holds the lock. */
export async function joinOrStartRun(
  latest: ClusterRun,
  order: Order,
  graph: SubmittedGraph,
  say: (message: string) => void,
) {
  if (!latest.isUnderWay()) {
    const next = latest.next();
    next.writeOrder(order, graph);
    return next;
  }
  const previous = latest.order() as Order;
  const { queue } = await listJobs(latest.jobNames());
  if (queue && !queue.some(isLive)) {
    say('going on with the last run, which has no job left in the queue');
    latest.writeOrder({ ...order, forgiven: latest.lastRound()?.number ?? 0 }, graph);
  } else if (previous.graph === order.graph) {
    say('attached to the run under way');
    const targets = [...new Set([...previous.targets, ...order.targets])];
    latest.writeOrder({ ...order, targets, forgiven: previous.forgiven }, graph);
  } else {
    say('attached to the run under way; your changes to the study take effect when the queued tasks have ended');
    latest.writeOrder({ ...order, forgiven: previous.forgiven }, graph);
  }
  return latest;
}

/** The scripts of the next round, as they would be given to sbatch. Nothing is written or submitted. */
export async function dryRun(session: Session, options: SlurmOptions): Promise<{ scripts: string[]; notes: string[] }> {
  const { order } = await createOrder(session, options);
  const latest = new ClusterRun(session.store.own, session.name);
  const isUnderWay = latest.isUnderWay();
  const clusterRun = isUnderWay ? latest : new ClusterRun(latest.store, latest.study, latest.number + 1);
  const pending = session.cache.pending(session.targets);
  const round = planRound(order, session.cache, pending, clusterRun.lastRound());
  if (!round.request) return { scripts: [], notes: ['nothing would be submitted: no configuration has work left'] };
  checkSiteLimits(order, taskPeakMemory(pending));
  const scripts = [stewardScript(clusterRun, order, round.number, stewardRequest(order, session.plan.graph.nodes))];
  const layout = new ArrayLayout(round);
  for (let array = layout.next(); array; array = layout.next()) {
    scripts.push(taskScript(clusterRun, round, array));
    layout.accept(array, `JOB_OF_SCRIPT_${scripts.length}`);
  }
  const notes = [
    `nothing was submitted. Tasks in these scripts: ${layout.taskCount}; the steward job submits any others`,
  ];
  if (isUnderWay) notes.push('a run is under way: a real run would attach to it, and submit none of its tasks again');
  if (!(await isInstalled('sinfo'))) notes.push("Slurm is not on the PATH, so the site's limits are not known");
  return { scripts, notes };
}
