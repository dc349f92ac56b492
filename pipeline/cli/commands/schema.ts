import { defineCommand, printJson } from '../command.js';
import { kindsFor, pluginOption } from '../plugin-option.js';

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
    const [kinds, { schemaFor }] = await Promise.all([kindsFor({ plugin }), import('../../study/kinds.js')]);
    if (markdown) process.stdout.write((await import('../../study/reference.js')).studyReference(kinds));
    else printJson((await import('../../../schemas/json-schema.js')).studyJsonSchema(schemaFor(kinds)));
  },
});
