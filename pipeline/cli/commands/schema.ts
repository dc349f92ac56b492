import { defineCommand, printJson } from '../command.js';
import { kindsFor, pluginOption } from '../options.js';

export const command = defineCommand({
  command: 'schema',
  describe: 'Print the JSON Schema of study files, for completion in editors',
  builder: (cli) =>
    cli
      .option('markdown', { type: 'boolean', describe: 'Print the reference of every key instead' })
      .options(pluginOption)
      .example('$0 schema > study.schema.json', 'Then begin a study with this line:')
      .example('', '# yaml-language-server: $schema=study.schema.json'),
  async handler({ markdown, plugin }) {
    const { studyJsonSchema } = await import('../../../schemas/json-schema.js');
    const { schemaFor } = await import('../../study/kinds.js');
    const { studyReference } = await import('../../study/reference.js');
    const kinds = await kindsFor({ plugin });
    if (markdown) process.stdout.write(studyReference(kinds));
    else printJson(studyJsonSchema(schemaFor(kinds)));
  },
});
