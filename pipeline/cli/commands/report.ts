import { defineCommand, printJson } from '../command.js';
import {
  jsonOption,
  onlyOption,
  pluginOption,
  setOption,
  reportFileOption,
  storeOptions,
  studyArgument,
  sessionOptions,
} from '../options.js';

export const command = defineCommand({
  command: 'report <study>',
  describe: 'Write plots, tables and provenance as one HTML file',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({ ...reportFileOption, ...onlyOption, ...jsonOption, ...storeOptions, ...pluginOption, ...setOption })
      .example('$0 report pion.yaml', 'Write pion.html')
      .example('$0 run pion.yaml --watch', 'Refit and refresh it whenever the study is saved')
      .example('$0 export pion.yaml --format svg', 'Its plots, one file each'),
  async handler(options) {
    const { openSession } = await import('../../run/session.js');
    const { fetchFiles } = await import('../../run/fetch.js');
    const { requireComplete } = await import('../../run/outcome/outputs.js');
    const { gatherContents } = await import('../../report/contents.js');
    const { renderPage } = await import('../../report/page/page.js');
    const { reportPath } = await import('../../report/destination.js');
    const { writeOutputFile } = await import('../../files/output-file.js');
    const { ProtectedFiles } = await import('../../upkeep/protected-files.js');
    const session = openSession(options.study, 'read', await sessionOptions(options));
    const path = reportPath(options.study, options.out);
    ProtectedFiles.of(session).refuseAny([path]);
    if (!session.plan.graph.nodes.some(session.cache.output)) requireComplete(session);
    await fetchFiles(session.cache, session.targets);
    const contents = await gatherContents(session);
    writeOutputFile(path, [renderPage(contents)]);
    const { missing } = contents;
    if (missing.length > 0) console.error(`warning: not computed yet, and so left out: ${missing.join(', ')}`);
    if (options.json) printJson({ path, missing });
    else console.log(path);
  },
});
