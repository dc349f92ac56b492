import test from 'ava';
import { chmodSync, existsSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { $ } from 'zx';
import { withBuildLock } from '../../../../dist/stages/support/kernels/build-lock.js';
import { createProject, temporaryFolder } from '../../../support/cli.js';

const compiler = new URL('../../../../dist/stages/support/kernels/compiler.js', import.meta.url);

test('of several processes that need a build on a cold cache, one compiles it', async (t) => {
  const project = createProject(t, {
    'counting-cc': '#!/bin/sh\necho call >>"$(dirname "$0")/calls"\nexec cc "$@"\n',
    'build.mjs': `import { sharedLibrary } from '${compiler}';\nconsole.log(await sharedLibrary('int answer = 42;'));`,
  });
  chmodSync(project.path('counting-cc'), 0o755);
  const env = { ...process.env, CC: project.path('counting-cc'), ZEDTWO_CACHE: project.path('cache') };
  const builds = await Promise.all(
    [1, 2, 3, 4].map(() => $({ env })`${process.execPath} ${project.path('build.mjs')}`),
  );
  const paths = new Set(builds.map(({ stdout }) => stdout.trim()));
  t.is(paths.size, 1);
  t.true(existsSync([...paths][0]));
  // A compiler that refuses the first flags is called again, so compare with one process alone.
  const together = project.read('calls');
  await $({ env: { ...env, ZEDTWO_CACHE: project.path('other') } })`${process.execPath} ${project.path('build.mjs')}`;
  t.is(project.read('calls'), together + together);
});

test('the lock of a process that was killed is taken over, and a build that fails leaves no lock', async (t) => {
  const path = join(temporaryFolder(t), 'build.lock');
  writeFileSync(path, '');
  t.is(await withBuildLock(path, async () => 'built'), 'built');
  await t.throwsAsync(withBuildLock(path, () => Promise.reject(new Error('no compiler'))));
  t.false(existsSync(path));
});
