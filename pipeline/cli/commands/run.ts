import { Failure } from '../../../schemas/errors.js';
import { isForSlurm, slurmOptions } from '../../slurm/options.js';
import { defineCommand, printJson } from '../command.js';
import { interruptibly } from '../interrupt.js';
import * as shared from '../options.js';

export const command = defineCommand({
  command: 'run <study>',
  describe: 'Compute what is missing, and print the results',
  builder: (cli) =>
    cli
      .positional('study', shared.studyArgument)
      .options({ ...shared.onlyOption, ...shared.jsonOption, ...shared.storeOptions })
      .options({ ...shared.machineOptions, ...shared.executorOption, ...shared.maxSizeOption, ...slurmOptions })
      .example('$0 run study.yaml', 'Run the whole study')
      .example('$0 run study.yaml --only mPi --json', 'One result, for a script')
      .example('$0 run study.yaml --executor slurm', 'Run it as job arrays on a cluster')
      .example('$0 run study.yaml --max-size 200G', 'Delete propagators once they are used, as the store fills'),
  async handler(options) {
    const [{ openSession }, { runLocally }, { summarise }, text] = await Promise.all([
      import('../../run/session.js'),
      import('../../run/local.js'),
      import('../../run/summary.js'),
      import('../../run/text.js'),
    ]);
    const warn = (warnings: string[]) => warnings.forEach((warning) => console.error(`warning: ${warning}`));
    const run = (await isForSlurm(options)) ? (await import('../../slurm/command.js')).runCommand : runLocally;
    const session = openSession(options.study, options.dryRun ? 'read' : 'create', options);
    warn(session.plan.warnings);
    const log = await interruptibly((signal) => run(session, { ...options, signal }));
    if (!log) return;
    const summary = await summarise(session, log);
    warn(summary.json.warnings.slice(session.plan.warnings.length));
    console.error(text.formatWork(summary, process.uptime()));
    const outputs = text.formatOutputs(summary, session.study.spec.results);
    if (options.json) printJson(summary.json);
    else if (outputs) console.log(outputs);
    const failures = text.formatFailures(summary);
    if (failures) throw new Failure(failures);
  },
});
