/** The program that batch scripts start: a task, or the steward that carries a cluster run on with nobody logged in. */
import '../start/program.js';
import { setTimeout as sleep } from 'node:timers/promises';
import { StoreFolder } from '../../artifacts/folder.js';
import { Failure, isExpected } from '../../schemas/errors.js';
import { interruptibly } from '../interrupt.js';
import { BUILT_IN } from '../kinds/index.js';
import { stagesOf } from '../plan/stages.js';
import { Coordinator } from '../slurm/rounds/coordinator.js';
import { RoundView } from '../slurm/rounds/round-view.js';
import { notShared, patiently, runTask } from '../slurm/rounds/run-task.js';
import { ClusterRun } from '../slurm/state/cluster-run.js';

/** With the pauses between them, about two minutes. */
const MOST_SETBACKS = 6;

const [role, root, study, number, roundNumber, place, fileDelay, ...plugins] = process.argv.slice(2);
const clusterRun = new ClusterRun(new StoreFolder(root), study, Number(number));
const stages = stagesOf(BUILT_IN);
const print = (line: string) => console.error(`${new Date().toISOString()} ${line}`);

async function steward(signal: AbortSignal, isTask = false) {
  const coordinator = new Coordinator(clusterRun, {
    job: process.env.SLURM_JOB_ID ?? 'steward',
    isTask,
    isAttended: false,
    stages,
    say: print,
    signal,
  });
  for (let setbacks = 0, pause = 1000; ; pause = Math.min(2 * pause, 30_000)) {
    const step = await coordinator.step();
    if (step.is === 'ended' || ('isKept' in step && step.isKept)) return;
    // The real steward is still in the queue.
    if (isTask && step.is === 'unanswered') return;
    if (step.is === 'rejected')
      throw new Failure(
        `cannot submit from this node (${step.complaint}); run the study again from a login node to go on`,
      );
    if (step.is === 'unanswered') print(`Slurm does not answer (${step.complaint})`);
    if (step.is !== 'settling' && ++setbacks >= MOST_SETBACKS && (await coordinator.leaveSteward())) return;
    await sleep(pause, undefined, { signal });
  }
}

try {
  await interruptibly(async (signal) => {
    const round = await patiently(Number(fileDelay), () => clusterRun.round(Number(roundNumber)), signal);
    if (role === 'steward' && (round || roundNumber === '0')) return steward(signal);
    if (!round) throw notShared(clusterRun);
    if (!(await runTask(clusterRun, round, Number(place), { stages, plugins, signal, print }))) process.exitCode ??= 1;
    // A steward would take a whole node for itself, so the last task does its work, and it never starts.
    const standsIn = round.order.site.wholeNode && !round.order.profile.stewardPartition && !signal.aborted;
    if (standsIn && new RoundView(clusterRun, round).refresh().isOver()) await steward(signal, true);
  });
} catch (error) {
  if (!isExpected(error)) throw error;
  print(error.message);
  process.exitCode = 1;
}
