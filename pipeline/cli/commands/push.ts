import { interruptibly } from '../../interrupt.js';
import { counted, formatSize } from '../../units.js';
import { defineCommand, printResult, printWarnings } from '../command.js';
import * as shared from '../options.js';

export const command = defineCommand({
  command: 'push <study> <remote>',
  describe: 'Copy what a study has computed to a folder or to S3, for others to read',
  builder: (cli) =>
    cli
      .positional('study', shared.studyArgument)
      .positional('remote', { type: 'string', demandOption: true, describe: 'A folder, or s3://BUCKET/FOLDER' })
      .options(shared.fromOption('Push all stored files (the default), or only correlators and results'))
      .options({ ...shared.onlyOption, ...shared.jsonOption, ...shared.storeOptions, ...shared.pluginOption })
      .options(shared.setOption)
      .example('$0 push study.yaml s3://lattice/kaons', 'Everything, with the propagators')
      .example('$0 push study.yaml ~/public_html/kaons --from correlators', 'Enough to refit, for a web server')
      .example('$0 run study.yaml --also-read s3://lattice/kaons', 'Use it at another site'),
  async handler(options) {
    const { openSession } = await import('../../run/session.js');
    const { pushStudy } = await import('../../export/push.js');
    const session = openSession(options.study, 'read', await shared.sessionOptions(options));
    const pushed = await interruptibly((signal) => pushStudy(session, options.remote, { ...options, signal }));
    if (!pushed) return;
    printWarnings(pushed.warnings);
    printResult(options, pushed, ({ remote, artifacts, bytes, records }) => {
      if (artifacts + records === 0) return `${remote} has all of it already`;
      return `pushed ${counted(artifacts, 'artifact')} (${formatSize(bytes)}) and ${counted(records, 'record')} to ${remote}`;
    });
  },
});
