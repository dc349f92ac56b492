/** What `run` does for `--executor slurm`. */
import { stagesOf } from '../plan/stages.js';
import type { RunLog } from '../run/schedule/runner.js';
import type { Session } from '../run/session.js';
import { runOnSlurm } from '../slurm/executor.js';
import { ClusterRun } from '../slurm/state/cluster-run.js';
import { statusOf } from '../slurm/status.js';
import { dryRun, type SlurmOptions } from '../slurm/submission/order.js';
import { printJson } from './command.js';

/** Returns undefined if there are no results to print: after a dry run, and after detaching. */
export async function runCommand(
  session: Session,
  options: SlurmOptions & { dryRun?: boolean; json?: boolean },
): Promise<RunLog | undefined> {
  if (options.dryRun) {
    const { scripts, notes } = await dryRun(session, options);
    if (options.json) printJson({ scripts });
    else if (scripts.length > 0) console.log(scripts.join('\n').trimEnd());
    for (const note of notes) console.error(note);
    return undefined;
  }
  const log = await runOnSlurm(session, options);
  if (!log && options.json && !options.signal?.aborted)
    printJson(await statusOf(new ClusterRun(session.store.own, session.name), stagesOf(session.study.kinds)));
  return log;
}
