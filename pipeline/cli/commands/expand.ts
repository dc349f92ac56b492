import { defineCommand, printJson, printWarnings } from '../command.js';
import { jsonOption, pluginOption, setOption, studyArgument, sessionOptions } from '../options.js';

export const command = defineCommand({
  command: 'expand <study>',
  describe: 'Print a study with its variables and loops written out',
  builder: (cli) =>
    cli
      .positional('study', studyArgument)
      .options({ ...setOption, ...jsonOption, ...pluginOption })
      .example('$0 expand kaons.yaml', 'See what the loops make')
      .example('$0 expand kaons.yaml --set beta=2.15', 'The same with another value'),
  async handler(options) {
    const { expandStudy, loadStudy } = await import('../../study/load.js');
    const { plainData } = await import('../../study/typed.js');
    const { toYaml, withoutVariables } = await import('../../study/written-out.js');
    const { study, set, kinds } = await sessionOptions(options);
    const written = withoutVariables(expandStudy(study, set).data, study, set);
    if (options.json) printJson(plainData(written));
    else process.stdout.write(toYaml(written));
    // It is checked only now, since the text helps to understand a mistake.
    printWarnings(loadStudy(study, kinds, set).warnings);
  },
});
