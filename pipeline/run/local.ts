/** Runs a study, or part of one, on this machine. */
import { artifactFacts } from '../../artifacts/deletion.js';
import { Refusal } from '../../schemas/errors.js';
import type { Node } from '../plan/graph.js';
import { counted } from '../units.js';
import { refuseIfAbsent } from './absent-files.js';
import { expectedBatchSizes } from './batches.js';
import { Progress } from './schedule/progress.js';
import { chooseResources, unmetRequirement, type RequestedResources } from './estimate/resources.js';
import { diskWarning } from './estimate/disk.js';
import { calibrateLaunches } from './estimate/launches.js';
import { knownSpeed } from './estimate/speed.js';
import { calibrate } from './estimate/timing.js';
import { runNodes, type RunLog, type RunObserver } from './schedule/runner.js';
import { keepCopies } from './copies.js';
import { fetchOutputs, outputsToFetch } from './fetch.js';
import type { HadronsCommand } from './hadrons/command.js';
import { layoutRefusal } from './hadrons/layout.js';
import { registerSession } from './registration.js';
import type { Session } from './session.js';

export interface LocalOptions extends RequestedResources {
  maxSize?: number;
  /** The session must have been planned for this engine. */
  hadrons?: HadronsCommand;
  signal?: AbortSignal;
  /** By default, progress goes to stderr. */
  observer?: RunObserver;
}

/** Runs any nodes of the session's graph, with all that they need. It does not register the study. */
export async function runPart(
  session: Pick<Session, 'cache' | 'name' | 'purpose'> & { plan: Pick<Session['plan'], 'lattice'>; targets?: Node[] },
  targets: Node[],
  options: LocalOptions,
  beforeStart?: () => void,
): Promise<RunLog> {
  const { cache, plan, name } = session;
  const { maxSize, hadrons, signal } = options;
  // A damaged target is set aside now, so that it counts as work to do.
  for (const node of targets) cache.find(node, true);
  const pending = cache.pending(targets);
  refuseIfAbsent(cache, pending);
  const resources = await chooseResources(pending, plan.lattice, options);
  const unmet = unmetRequirement(pending, plan.lattice, resources) ?? layoutRefusal(pending, hadrons);
  if (unmet) throw new Refusal(unmet);
  beforeStart?.();
  await keepCopies(cache, targets);
  const wanted = outputsToFetch(cache, targets, pending);
  // Under a cap, the runner fetches each field when there is room for it.
  const atOnce = maxSize === undefined ? wanted : wanted.filter(({ record }) => !artifactFacts(record).isField);
  await fetchOutputs(cache.store, atOnce, { signal, say: options.observer?.say });
  const timing = () =>
    calibrate(cache, pending, {
      lattice: plan.lattice,
      speed: knownSpeed(resources.backend),
      batchSizeOf: expectedBatchSizes(pending, resources),
    });
  const estimates = () => ({ timing: timing(), launchTiming: calibrateLaunches(cache, pending, hadrons) });
  const progress = options.observer ? undefined : new Progress(pending, { ...resources, ...estimates() });
  const observer = options.observer ?? (progress as Progress);
  const { jobs, threads, backend, reason } = resources;
  // A task on a cluster has no `session.targets`. The command that submitted it has checked the disk already.
  const shortage = session.targets && diskWarning(cache.store.own, pending, maxSize);
  if (shortage) observer.say(`warning: ${shortage}`);
  if (jobs < (options.jobs ?? 0)) observer.say(`memory is enough for only ${counted(jobs, 'job')} at once`);
  const division = `${counted(jobs, 'job')} of ${counted(threads, 'thread')}`;
  if (reason) observer.say(`back end: ${backend} (${reason}); ${division}`, 'backend');
  try {
    const log = await runNodes(cache, targets, pending, {
      resources,
      maxSize,
      hadrons,
      studyName: name,
      isWholeStudy: targets === session.targets && !session.purpose,
      observer,
      signal,
    });
    await keepCopies(cache, targets);
    return log;
  } finally {
    progress?.close();
  }
}

/** The study is registered before anything runs, so that a `gc` meanwhile keeps what the run makes. */
export const runLocally = (session: Session, options: LocalOptions = {}): Promise<RunLog> =>
  runPart(session, session.targets, options, () => registerSession(session));
