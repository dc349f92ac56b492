/** Turns a command line into a cluster run's order, and hands it over or shows what it would submit. */
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';
import { digestText } from '../../../artifacts/digest.js';
import { Refusal } from '../../../schemas/errors.js';
import type { Node } from '../../plan/graph.js';
import { usesKernels } from '../../plan/nodes.js';
import { measureSpeed } from '../../run/estimate/speed.js';
import type { LocalOptions } from '../../run/local.js';
import type { Session } from '../../run/session.js';
import { refuseBeyondSite } from '../rounds/allocation.js';
import { exclusively, planRound } from '../rounds/coordinator.js';
import { NO_RETRIES } from '../rounds/retries.js';
import { stewardRequest, taskPeak } from '../rounds/sizing.js';
import { describeSite } from '../site/limits.js';
import { loadProfile } from '../site/profile.js';
import { isLive, listJobs } from '../site/scheduler.js';
import { isInstalled } from '../site/shell.js';
import { ClusterRun, type Order } from '../state/cluster-run.js';
import { freeze } from '../state/frozen-graph.js';
import { stewardScript, taskScript } from './batch-script.js';
import { Layout, stewardDelay } from './submit.js';

export interface SlurmOptions extends LocalOptions {
  /** The site profile's file. */
  profile?: string;
  alsoRead?: string[];
  /** Return once the work is in the queue. */
  detach?: boolean;
}

export async function draftOrder({ plan, targets, cache }: Session, options: SlurmOptions) {
  const { jobs, threads, backend, maxSize } = options;
  const profile = loadProfile(options.profile);
  if ((jobs ?? 1) * (threads ?? 1) > (profile.cores ?? Infinity))
    throw new Refusal(
      `--jobs times --threads is more than the profile's ${profile.cores} cores for a task; lower them`,
    );
  const frozen = freeze(plan.graph);
  const order: Order = {
    graph: digestText(JSON.stringify(frozen)),
    targets: targets.map(({ id }) => id),
    lattice: plan.lattice,
    alsoRead: cache.store.folders.slice(1).map(({ root }) => resolve(root)),
    maxSize,
    wishes: { jobs, threads, backend },
    profile,
    site: await describeSite(profile),
    speed: cache.pending(targets).some(usesKernels) ? await measureSpeed(backend ?? 'auto') : undefined,
    program: [profile.node ?? process.execPath, fileURLToPath(new URL('../../programs/slurm-job.js', import.meta.url))],
    plugins: plan.graph.plugins,
    forgiven: 0,
  };
  return { order, frozen };
}

/** Joins the cluster run that is under way, or begins one. */
export function placeOrder(
  latest: () => ClusterRun,
  draft: Awaited<ReturnType<typeof draftOrder>>,
  say: (message: string) => void,
  signal?: AbortSignal,
) {
  const place = async () => {
    let clusterRun = latest();
    let order = draft.order;
    const before = clusterRun.ending() ? undefined : clusterRun.order();
    if (before) {
      const queue = await listJobs([clusterRun.jobName, clusterRun.stewardName]);
      const isStalled = typeof queue !== 'string' && !queue.some(isLive);
      const isSame = before.graph === order.graph;
      const targets = isSame && !isStalled ? [...new Set([...before.targets, ...order.targets])] : order.targets;
      order = { ...order, targets, forgiven: isStalled ? (clusterRun.lastRound()?.number ?? 0) : before.forgiven };
      if (isStalled) say('going on with the last run, which has no job left in the queue');
      else
        say(
          `attached to the run under way${isSame ? '' : '; the changes to the study hold once its queued tasks end'}`,
        );
    } else clusterRun = clusterRun.next();
    clusterRun.place(order, draft.frozen);
    return clusterRun;
  };
  return exclusively(latest(), place, signal);
}

/** The scripts of the first round, as they would be given to sbatch. It writes and submits nothing. */
export async function dryRun(session: Session, options: SlurmOptions): Promise<{ scripts: string[]; notes: string[] }> {
  const { order } = await draftOrder(session, options);
  const latest = new ClusterRun(session.store.own, session.name);
  const isUnderWay = latest.order() && !latest.ending();
  const clusterRun = isUnderWay ? latest : new ClusterRun(latest.store, latest.study, latest.number + 1);
  const pending: Node[] = session.cache.pending(session.targets);
  const round = planRound(order, session.cache, pending, NO_RETRIES, (clusterRun.lastRound()?.number ?? 0) + 1);
  if (!round.request) return { scripts: [], notes: ['nothing would be submitted: no configuration has work left'] };
  refuseBeyondSite(order, taskPeak(pending));
  const request = stewardRequest(order, session.plan.graph.nodes);
  const scripts = [stewardScript(clusterRun, order, round.number, request, stewardDelay(0))];
  const layout = new Layout(round);
  let count = 0;
  for (let place; (place = layout.next()); count += place.count) {
    scripts.push(taskScript(clusterRun, round, place));
    layout.accept(place, `JOB_OF_SCRIPT_${scripts.length}`);
  }
  const notes = [
    `nothing was submitted. Tasks in these scripts: ${count}; the steward submits what is left after them`,
  ];
  if (isUnderWay) notes.push('a run is under way: a real run would attach to it, and submit none of its tasks again');
  if (!(await isInstalled('sinfo'))) notes.push("Slurm is not on the PATH, so the site's limits are not known");
  return { scripts, notes };
}
