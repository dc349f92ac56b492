import test from 'ava';
import { rmSync } from 'node:fs';
import { createProject } from '../../support/cli.js';
import { external, imported, mass, rowsOf, tagged } from '../../support/derived.js';

for (const [where, words] of Object.entries({ 'its own store': [], 'the same store': ['--store', 'ours/.zedtwo'] })) {
  test(`files that have vanished from another study, which was run in ${where}, are named`, async (t) => {
    const files = rowsOf('theirs', 12).map((row, n) => [`theirs/c.${700 + n}.txt`, tagged([row])]);
    const project = createProject(t, {
      ...Object.fromEntries(files),
      'theirs/s.yaml': { measurements: { c: imported('c.{trajectory}.txt') }, results: { m: mass('c') } },
      'ours/s.yaml': { results: { m: external('../theirs/s.yaml', 'm') } },
    });
    const warnings = async () => (await project.json('run', 'ours/s.yaml')).warnings.join();
    await project.json('run', 'theirs/s.yaml', ...words);
    rmSync(project.path('theirs/c.711.txt'));
    t.regex(await warnings(), /1 file of c\.\{trajectory\}\.txt has vanished .* \.\.\/theirs\/c\.711\.txt/);
    project.write(...files.at(-1));
    t.notRegex(await warnings(), /vanished/);
  });
}
