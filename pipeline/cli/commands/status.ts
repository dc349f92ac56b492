import { defineCommand, printResult } from '../command.js';
import { jsonOption, kindsFor, setOption, storeOption, studyArgument, varsFor } from '../options.js';

export const command = defineCommand({
  command: 'status <study>',
  describe: 'Show the progress of a run on Slurm',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({ ...jsonOption, ...storeOption, ...setOption })
      .example('$0 status study.yaml', 'Inversions done, tasks in the queue, and failures with their logs'),
  async handler({ study, store, json, set }) {
    const { findClusterRun, formatStatus, statusOf } = await import('../../slurm/status.js');
    const { stagesOf } = await import('../../plan/stages.js');
    const status = await statusOf(findClusterRun(study, store, await varsFor({ set })), stagesOf(await kindsFor({})));
    printResult({ json }, status, formatStatus);
  },
});
