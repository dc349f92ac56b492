/** What `run` does for `--executor slurm`. */
import type { RunLog } from '../run/runner.js';
import type { Session } from '../run/session.js';
import { printJson } from '../cli/command.js';
import { runOnSlurm } from './executor.js';
import { dryRun, type SlurmOptions } from './order.js';
import { Campaign } from './campaign.js';
import { statusOf } from './status.js';

/** Undefined where there are no results to print: after a dry run, and after detaching. */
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
    printJson(await statusOf(new Campaign(session.store.own, session.name)));
  return log;
}
