/** The program that the batch scripts start. It runs either one task, or the steward that submits the next round. */
import '../start/program.js';
import { setTimeout as sleep } from 'node:timers/promises';
import { StoreFolder } from '../../artifacts/folder.js';
import { Failure, isExpected } from '../../schemas/errors.js';
import { interruptibly } from '../interrupt.js';
import { BUILT_IN } from '../kinds/index.js';
import { stagesOf } from '../plan/stages.js';
import { Coordinator } from '../slurm/rounds/coordinator.js';
import { RoundView } from '../slurm/rounds/round-view.js';
import { runTask } from '../slurm/rounds/run-task.js';
import { memoryAdvice } from '../slurm/site/submit-errors.js';
import { ClusterRun, waitForFiles } from '../slurm/state/cluster-run.js';

/** After this many failed tries, the steward submits another steward to try later, and exits. */
const MAX_FAILED_TRIES = 6;

// Scripts that an earlier release submitted may still be in the queue, so these arguments must not change.
const [role, root, study, runNumber, roundNumber, taskIndex, fileDelay, ...plugins] = process.argv.slice(2);
const clusterRun = new ClusterRun(new StoreFolder(root), study, Number(runNumber));
const stages = stagesOf(BUILT_IN);
const print = (line: string) => console.error(`${new Date().toISOString()} ${line}`);

/** Advances the run until it has ended, or until another steward is in the queue. */
async function actAsSteward(signal: AbortSignal) {
  const isTask = role !== 'steward';
  const ownJob = process.env.SLURM_JOB_ID ?? 'steward';
  const coordinator = new Coordinator(clusterRun, { ownJob, isTask, isAttached: false, stages, say: print, signal });
  let failedTries = 0;
  for (let pause = 1000; ; pause = Math.min(2 * pause, 30_000)) {
    const state = await coordinator.advance();
    if (state.is === 'ended' || ('hasSteward' in state && state.hasSteward)) return;
    // A task need not try again, because the real steward is still in the queue.
    if (isTask && state.is === 'unanswered') return;
    if (state.is === 'rejected') {
      const advice = memoryAdvice(state.error) ?? 'run the study again from a login node';
      throw new Failure(`cannot submit from this node (${state.error}); ${advice}`);
    }
    if (state.is === 'unanswered') print(`Slurm does not answer (${state.error})`);
    if (state.is !== 'waitingForFiles') {
      failedTries++;
      if (failedTries >= MAX_FAILED_TRIES && (await coordinator.submitSteward())) return;
    }
    await sleep(pause, undefined, { signal });
  }
}

try {
  await interruptibly(async (signal) => {
    const round = await waitForFiles(Number(fileDelay), () => clusterRun.round(Number(roundNumber)), signal);
    if (role === 'steward' && (round || roundNumber === '0')) return actAsSteward(signal);
    if (!round) throw clusterRun.notVisible();
    const succeeded = await runTask(clusterRun, round, Number(taskIndex), { stages, plugins, signal, print });
    if (!succeeded) process.exitCode ??= 1;
    // If the steward would take a whole compute node, the last task to end does its work, and cancels it.
    const replacesSteward = round.order.site.wholeNode && !round.order.profile.stewardPartition && !signal.aborted;
    if (replacesSteward && new RoundView(clusterRun, round).refresh().isOver()) await actAsSteward(signal);
  });
} catch (error) {
  if (!isExpected(error)) throw error;
  print(error.message);
  process.exitCode = 1;
}
