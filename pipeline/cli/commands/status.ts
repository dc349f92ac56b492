import { defineCommand, printJson } from '../command.js';
import { jsonOption, storeOption, studyArgument } from '../options.js';
import { kindsFor } from '../plugin-option.js';

export const command = defineCommand({
  command: 'status <study>',
  describe: 'Show how a run on Slurm stands',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({ ...jsonOption, ...storeOption })
      .example('$0 status study.yaml', 'Inversions done, tasks in the queue, and failures with their logs'),
  async handler({ study, store, json }) {
    const { findClusterRun, formatStatus, statusOf } = await import('../../slurm/status.js');
    const { stagesOf } = await import('../../plan/stages.js');
    const status = await statusOf(findClusterRun(study, store), stagesOf(await kindsFor({})));
    if (json) printJson(status);
    else console.log(formatStatus(status));
  },
});
