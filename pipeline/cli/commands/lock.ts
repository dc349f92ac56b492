import { relative } from 'node:path';
import { Refusal } from '../../../schemas/errors.js';
import { counted } from '../../units.js';
import { defineCommand, printJson, printWarnings } from '../command.js';
import { jsonOption, pluginOption, setOption, storeOption, studyArgument, sessionOptions } from '../options.js';

export const command = defineCommand({
  command: 'lock <study>',
  describe: "Record the digests of a study's input files, so that it still runs when they are absent",
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({ ...jsonOption, ...storeOption, ...pluginOption, ...setOption })
      .example('$0 lock study.yaml', 'Write study.lock, before the gauge files go to tape'),
  async handler(options) {
    const { writeOutputFile } = await import('../../files/output-file.js');
    const { firstFew } = await import('../../plan/numbered-files.js');
    const { openSession } = await import('../../run/session.js');
    const { vanishedWarnings } = await import('../../run/vanished.js');
    const { locksOf } = await import('../../upkeep/locks.js');
    const { planWholeProject } = await import('../../upkeep/whole-project.js');
    // The store is written to, so that it remembers the digests, and a later run need not read the files again.
    const session = openSession(options.study, 'create', await sessionOptions(options));
    const project = planWholeProject(session);
    const { locks, unreadable } = locksOf(project.studies, session.store);
    if (unreadable.length > 0)
      throw new Refusal(`${firstFew(unreadable)}; no lock was written: a file must be there when it is first locked`);
    for (const { path, text } of locks) writeOutputFile(path, [text]);
    const warnings = [...vanishedWarnings(session.past), ...project.warnings];
    printWarnings(warnings);
    if (options.json) return printJson({ locks: locks.map(({ path, files }) => ({ path, files })), warnings });
    for (const { path, files } of locks) console.log(`${relative('.', path)}: ${counted(files, 'input file')}`);
  },
});
