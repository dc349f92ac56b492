import { defineCommand, printJson } from '../command.js';
import { jsonOption, setOption, storeOption, studyArgument, varsFor } from '../options.js';

export const command = defineCommand({
  command: 'cancel <study>',
  describe: 'Stop a run on Slurm, and keep the finished work',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({ ...jsonOption, ...storeOption, ...setOption })
      .example('$0 cancel study.yaml', "End this study's jobs, and no others"),
  async handler({ study, store, json, set }) {
    const { cancelClusterRun, findClusterRun } = await import('../../slurm/status.js');
    const cancelled = await cancelClusterRun(findClusterRun(study, store, await varsFor({ set })));
    if (json) printJson({ cancelled });
    else console.log(cancelled ? 'cancelled; all that had finished is kept' : 'no run of this study is under way');
  },
});
