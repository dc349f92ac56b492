import { Failure, Refusal } from '../../../schemas/errors.js';
import { interruptibly } from '../../interrupt.js';
import type { Kinds } from '../../kinds/index.js';
import { reportHint } from '../../report/hint.js';
import type { Session } from '../../run/session.js';
import { defineCommand, printJson } from '../command.js';
import * as shared from '../options.js';
import { kindsFor, pluginOption, withKinds } from '../plugin-option.js';
import { isForSlurm, slurmOptions } from '../slurm-options.js';

export const command = defineCommand({
  command: 'run <study>',
  describe: 'Compute what is missing, and print the results',
  builder: (cli) =>
    cli
      .positional('study', shared.studyArgument)
      .options({ ...shared.onlyOption, ...shared.jsonOption, ...shared.storeOptions, ...pluginOption })
      .options({ ...shared.machineOptions, ...shared.executorOption, ...shared.maxSizeOption, ...slurmOptions })
      .options({
        watch: { type: 'boolean', describe: 'Run again and refresh the report whenever the study or its data change' },
        ...shared.reportFileOption,
      })
      .example('$0 run study.yaml', 'Run the whole study')
      .example('$0 run study.yaml --watch', 'Choose fit ranges with the report open')
      .example('$0 run study.yaml --only mPi --json', 'One result, for a script')
      .example('$0 run study.yaml --executor slurm', 'Run it as job arrays on a cluster')
      .example('$0 run study.yaml --max-size 200G', 'Delete propagators once they are used, as the store fills'),
  async handler(options) {
    if (options.watch && options.executor === 'slurm')
      throw new Refusal(
        '--watch runs on this machine; finish the run with --executor slurm first, then watch the fits',
      );
    if (options.out && !options.watch)
      throw new Refusal('--out names the report of --watch; for one report, see zedtwo report');
    const [{ openSession }, { noteRun }, { runLocally }, { summarise }, text, { formatOutputs }] = await Promise.all([
      import('../../run/session.js'),
      import('../../run/note-run.js'),
      import('../../run/local.js'),
      import('../../run/outcome/summary.js'),
      import('../../run/outcome/text.js'),
      import('../../results/format.js'),
    ]);
    const warn = (warnings: string[]) => warnings.forEach((warning) => console.error(`warning: ${warning}`));
    const run = (await isForSlurm(options)) ? (await import('../run-on-slurm.js')).runCommand : runLocally;

    /** Gives undefined where the run has no end to report: it was only queued, or only printed. */
    async function runAndPrint(session: Session<Kinds>, signal: AbortSignal, since: number) {
      warn(session.plan.warnings);
      const log = await run(session, { ...options, signal });
      if (!log) return undefined;
      noteRun(session, [...log.ran.keys()]);
      const summary = await summarise(session, log);
      warn(summary.json.warnings.slice(session.plan.warnings.length));
      console.error(text.formatWork(summary, process.uptime() - since));
      const outputs = formatOutputs(summary, session.study);
      if (options.json) printJson(summary.json);
      else if (outputs) console.log(outputs);
      return { failures: text.formatFailures(summary) };
    }

    const open = async () => openSession(options.study, options.dryRun ? 'read' : 'create', await withKinds(options));
    if (options.watch) {
      const { watch } = await import('../../report/watch.js');
      const round = async (signal: AbortSignal) => {
        const since = process.uptime();
        const session = await open();
        return { session, ...(await runAndPrint(session, signal, since)) };
      };
      const { loadStudy } = await import('../../study/load.js');
      const load = async () => loadStudy(options.study, await kindsFor(options));
      return interruptibly((stop) => watch({ ...options, load }, round, stop));
    }
    const session = await open();
    const outcome = await interruptibly((signal) => runAndPrint(session, signal, 0));
    if (outcome?.failures) throw new Failure(outcome.failures);
    if (outcome && !options.json) console.error(reportHint(options.study, options));
  },
});
