import { Failure } from '../../../schemas/errors.js';
import { printable } from '../../terminal.js';
import { counted } from '../../units.js';
import { defineCommand, printJson } from '../command.js';
import { countOption, jsonOption, machineOptions, pluginOption, storeOption, sessionOptions } from '../options.js';

export const command = defineCommand({
  command: 'verify',
  describe: 'Check every file of the store, and set aside what is damaged',
  builder: (cli) =>
    cli
      .options({ recompute: countOption('recompute', 'Also run this many stages again, and compare', 1e9) })
      .options({ ...jsonOption, ...storeOption, ...pluginOption })
      .options({ threads: machineOptions.threads, backend: machineOptions.backend })
      .example('$0 verify', 'Check the nearest .zedtwo at or above this folder')
      .example('$0 verify --recompute 10', 'Also recompute ten random stages, starting with a solve'),
  async handler(options) {
    const { audit, describeRecomputed } = await import('../../upkeep/verify.js');
    const found = await audit(await sessionOptions(options));
    const differing = found.recomputed.filter(({ problem }) => problem).length;
    const recomputed = options.recompute
      ? `; ${counted(found.recomputed.length, 'stage')} recomputed, ${differing} different`
      : '';
    const checked = `${counted(found.artifacts, 'artifact')} and ${counted(found.records, 'record')} checked`;
    if (options.json) printJson(found);
    else {
      for (const { path, reason } of found.damaged) console.log(`${path}: damaged: ${reason}`);
      for (const { label, problem } of found.recomputed) if (problem) console.log(printable(`${label}: ${problem}`));
      console.log(`${checked}, ${found.damaged.length} damaged${recomputed}`);
      if (options.recompute) console.log(describeRecomputed(found.recomputed));
    }
    if (found.damaged.length > 0)
      throw new Failure('the store has damaged files; running a study again remakes those it needs');
    if (differing > 0) throw new Failure('some stages do not give what is stored; see `zedtwo why` with their digests');
  },
});
