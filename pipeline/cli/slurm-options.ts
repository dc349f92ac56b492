/** The options of `run` that only the Slurm executor has. This file loads nothing heavy. */
import { Refusal } from '../../schemas/errors.js';
import { pathOption, switchOption } from './options.js';

export const slurmOptions = {
  profile: pathOption('profile', 'Slurm: the site profile (default ~/.config/zedtwo/slurm.yaml)'),
  detach: switchOption('detach', 'Slurm: return once the work is in the queue'),
  'dry-run': switchOption('dry-run', 'Slurm: print the batch scripts, and submit nothing'),
};

/** Whether the run is for Slurm. It refuses, before a store is made, what could not work. */
export async function isForSlurm(options: { executor?: string; detach?: boolean; dryRun?: boolean }): Promise<boolean> {
  if (options.executor === 'slurm') {
    if (!options.dryRun) await (await import('../slurm/site/shell.js')).requireCommands('sbatch');
    return true;
  }
  if (options.dryRun)
    throw new Refusal('--dry-run prints the scripts of --executor slurm; for a local run, see zedtwo plan');
  if (options.detach) throw new Refusal('--detach needs --executor slurm');
  return false;
}
