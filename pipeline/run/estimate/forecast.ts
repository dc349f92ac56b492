/** What a run would do, why, and at what cost: `plan` as data and as text. */
import { groupBy, mapValues, sumOf } from '../../../schemas/collections.js';
import { formatTable } from '../../terminal.js';
import { counted, formatDuration, formatSize } from '../../units.js';
import { isInversion } from '../../plan/nodes.js';
import { describeFiles } from '../../transfer-progress.js';
import { outputsToFetch } from '../fetch.js';
import { missingNames } from '../outcome/outputs.js';
import { reasonsFor } from './reasons.js';
import { absenceRefusal } from '../absent-files.js';
import { expectedBatchSizes } from '../batches.js';
import type { HadronsCommand } from '../hadrons/command.js';
import { layoutRefusal } from '../hadrons/layout.js';
import { deflationEstimateWarnings } from './deflation.js';
import { diskWarning } from './disk.js';
import { calibrateLaunches, describeLaunches } from './launches.js';
import { chooseResources, unmetRequirement, peakMemory, type RequestedResources } from './resources.js';
import { knownSpeed, measureSpeed } from './speed.js';
import { calibrate } from './timing.js';
import { buildSeconds, RUN_SECONDS, shareSeconds, wallSeconds } from './wall-clock.js';
import type { Session } from '../session.js';
import { byStage } from '../outcome/summary.js';

const MOST_REASONS = 4;

type Requested = RequestedResources & { maxSize?: number; hadrons?: HadronsCommand };

export async function forecast(session: Session, requested: Requested = {}) {
  const { cache, plan, targets } = session;
  const missing = missingNames(session, true);
  const pending = cache.pending(targets);
  const resources = await chooseResources(pending, plan.lattice, requested);
  // A run spends as long on starting and planning as this process has.
  const starting = pending.length > 0 ? process.uptime() + RUN_SECONDS : 0;
  const usesKernels = resources.reason !== undefined;
  const speed = usesKernels ? await measureSpeed(resources.backend) : knownSpeed(resources.backend);
  const batchSizeOf = expectedBatchSizes(pending, resources);
  const timing = calibrate(cache, pending, { lattice: plan.lattice, speed, batchSizeOf });
  const launchTiming = calibrateLaunches(cache, pending, requested.hadrons);
  const launchSeconds = sumOf(pending, launchTiming);
  const compiling = usesKernels ? buildSeconds(pending, speed, batchSizeOf) : 0;
  const reasons = reasonsFor(session, pending);
  const stages = mapValues(byStage(session), (nodes) => {
    const toRun = nodes.filter((node) => reasons.has(node));
    const allReasons = toRun.flatMap((node) => reasons.get(node) ?? []);
    const all = groupBy(allReasons, (reason) => reason);
    return {
      run: toRun.length,
      cached: nodes.length - toRun.length,
      seconds: shareSeconds(toRun, timing, resources) + sumOf(toRun, launchTiming),
      bytes: Math.round(sumOf(toRun, ({ cost }) => cost.disk)),
      reasons: [...all].map(([reason, { length }]) => ({ reason, count: length })),
    };
  });
  const refusal = unmetRequirement(pending, plan.lattice, resources);
  const obstacle = absenceRefusal(cache, pending) ?? layoutRefusal(pending, requested.hadrons);
  const toFetch = outputsToFetch(cache, targets, pending);
  const shortage = diskWarning(session.store.own, pending, requested.maxSize);
  return {
    stages,
    /** All figures are upper bounds: if a stage gives the same output as before, the stages after it need not run. */
    inversions: pending.filter(isInversion).length,
    seconds: starting + compiling + launchSeconds + wallSeconds(pending, timing, resources),
    coreSeconds: sumOf(pending, (node) => timing(node, 1)),
    bytes: Math.round(sumOf(pending, ({ cost }) => cost.disk)),
    files: 2 * pending.length,
    /** What would be fetched from the remote stores of `--also-read`. */
    fetch: { files: toFetch.length, bytes: sumOf(toFetch, ({ bytes }) => bytes) },
    memory: Math.round(peakMemory(pending, batchSizeOf)),
    jobs: resources.jobs,
    threads: resources.threads,
    backend: resources.reason ? resources.backend : null,
    /** With `--hadrons`. Its time is part of `seconds`, but not of `coreSeconds`. */
    hadrons: requested.hadrons && { ...describeLaunches(pending), seconds: launchSeconds },
    missing,
    warnings: [
      ...plan.warnings,
      ...(obstacle ? [`a run would be refused: ${obstacle}`] : []),
      ...(refusal ? [`it cannot run here: ${refusal}`] : []),
      ...(shortage ? [shortage] : []),
      ...deflationEstimateWarnings(cache, pending),
    ],
  };
}

export type Forecast = Awaited<ReturnType<typeof forecast>>;

function formatLaunches({ hadrons }: Forecast): string {
  if (!hadrons?.launches) return '';
  const { launches, seconds, memory, scratchBytes } = hadrons;
  const time = `${counted(launches, 'launch', 'launches')}, about ${formatDuration(seconds)} of that time`;
  return `\nHadrons: ${time}, ${formatSize(scratchBytes)} of scratch space in the store, and ${formatSize(memory)} of memory on all ranks together.`;
}

export function formatForecast(forecast: Forecast): string {
  const { stages, inversions, seconds, bytes, memory, jobs, threads, backend } = forecast;
  const present = Object.entries(stages).filter(([, { run, cached }]) => run + cached > 0);
  const rows = present.flatMap(([name, { run, cached, seconds, bytes, reasons }]) => {
    if (run === 0) return [[name, run, cached]];
    const why = reasons
      .slice(0, MOST_REASONS)
      .map(({ reason, count }) => (count < run ? `${reason} (${count})` : reason));
    if (reasons.length > MOST_REASONS) why.push(`and ${reasons.length - MOST_REASONS} more: see --json`);
    const figures = [name, run, cached, formatDuration(seconds), formatSize(bytes)];
    return why.map((line, place) => [...(place === 0 ? figures : figures.map(() => '')), line]);
  });
  const table = formatTable(['stage', 'to run', 'cached', 'time', 'disk', 'why'], rows, [1, 2, 3, 4]);
  const { fetch } = forecast;
  const fetching = fetch.files > 0 ? `\nTo fetch: ${describeFiles(fetch.files, fetch.bytes)}.` : '';
  if (present.every(([, { run }]) => run === 0))
    return `${table}\n\nEverything is cached: nothing would run.${fetching}`;
  const machine = `${counted(jobs, 'job')} of ${counted(threads, 'thread')}${backend ? `, ${backend}` : ''}`;
  const cost = `about ${formatDuration(seconds)} (${machine}), ${formatSize(bytes)} of disk`;
  return `${table}\n\n${counted(inversions, 'inversion')}; ${cost}, and ${formatSize(memory)} of memory for each job.${formatLaunches(forecast)}${fetching}`;
}
