import { Failure, Refusal } from '../../../schemas/errors.js';
import { interruptibly } from '../../interrupt.js';
import type { Kinds } from '../../kinds/index.js';
import { reportHint } from '../../report/hint.js';
import type { Session } from '../../run/session.js';
import { defineCommand, printJson, printWarnings } from '../command.js';
import * as shared from '../options.js';

export const command = defineCommand({
  command: 'run <study>',
  describe: 'Compute what is missing, and print the results',
  builder: (cli) =>
    cli
      .positional('study', shared.studyArgument)
      .options({ ...shared.onlyOption, ...shared.jsonOption, ...shared.storeOptions, ...shared.pluginOption })
      .options(shared.setOption)
      .options({ ...shared.machineOptions, ...shared.executorOption, ...shared.runSizeOption })
      .options(shared.solverOptions)
      .options({
        detach: shared.switchOption('detach', 'Slurm: return once the work is in the queue'),
        'dry-run': shared.switchOption('dry-run', 'Slurm: print the batch scripts, and submit nothing'),
        watch: { type: 'boolean', describe: 'Run again and refresh the report whenever the study or its data change' },
        ...shared.reportFileOption,
      })
      .example('$0 run study.yaml', 'Run the whole study')
      .example('$0 run study.yaml --watch', 'Choose fit ranges with the report open')
      .example('$0 run study.yaml --only mPi --json', 'One result, for a script')
      .example("$0 run study.yaml --set 'fit=[8, 12]'", 'Try another value of one of its vars')
      .example('$0 run study.yaml --executor slurm', 'Run it as job arrays on a cluster')
      .example('$0 run study.yaml --max-size 200G', 'Delete contracted propagators to stay under 200 GB'),
  async handler(options) {
    if (options.watch && options.executor === 'slurm')
      throw new Refusal(
        '--watch runs on this machine; finish the run with --executor slurm first, then watch the fits',
      );
    if (options.out && !options.watch)
      throw new Refusal('--out names the report of --watch; for one report, see zedtwo report');
    const isOnSlurm = options.executor === 'slurm';
    if (options.dryRun && !isOnSlurm)
      throw new Refusal('--dry-run prints the scripts of --executor slurm; for a local run, see zedtwo plan');
    if (options.detach && !isOnSlurm) throw new Refusal('--detach needs --executor slurm');
    // Checked first, so that no store is made on a machine without Slurm.
    if (isOnSlurm && !options.dryRun) await (await import('../../slurm/site/shell.js')).requireCommands('sbatch');
    const { engine, hadrons } = await shared.engineFor(options);
    const { openSession } = await import('../../run/session.js');
    const { noteRun } = await import('../../run/note-run.js');
    const { runLocally } = await import('../../run/local.js');
    const { summarise } = await import('../../run/outcome/summary.js');
    const { closingWarnings } = await import('../../run/outcome/warnings.js');
    const { formatFailures, formatWork } = await import('../../run/outcome/text.js');
    const { formatOutputs } = await import('../../results/format.js');
    const run = isOnSlurm ? (await import('../run-on-slurm.js')).runCommand : runLocally;

    /** Returns undefined if there are no results to print: after `--detach` or `--dry-run`. */
    async function runAndPrint(session: Session<Kinds>, signal: AbortSignal, since: number) {
      printWarnings(session.plan.warnings);
      const log = await run(session, { ...options, hadrons, signal });
      if (!log) return undefined;
      noteRun(session, [...log.ran.keys()]);
      const summary = await summarise(session, log);
      const { warnings, remark } = closingWarnings(session);
      printWarnings(warnings);
      if (remark) console.error(remark);
      console.error(formatWork(summary, process.uptime() - since));
      const outputs = formatOutputs(summary, session.study);
      if (options.json) printJson(summary.json);
      else if (outputs) console.log(outputs);
      return { failures: formatFailures(summary) };
    }

    const open = async () =>
      openSession(options.study, options.dryRun ? 'read' : 'create', {
        ...(await shared.sessionOptions(options)),
        engine,
      });
    if (options.watch) {
      const { watch } = await import('../../report/watch.js');
      const runOnce = async (signal: AbortSignal) => {
        const since = process.uptime();
        const session = await open();
        return { session, ...(await runAndPrint(session, signal, since)) };
      };
      const { loadStudy } = await import('../../study/load.js');
      const load = async () => loadStudy(options.study, await shared.kindsFor(options), await shared.varsFor(options));
      return interruptibly((stop) => watch({ ...options, load }, runOnce, stop));
    }
    const session = await open();
    const outcome = await interruptibly((signal) => runAndPrint(session, signal, 0));
    if (outcome?.failures) throw new Failure(outcome.failures);
    if (outcome && !options.json) console.error(reportHint(options.study, options));
  },
});
