import test from 'ava';
import { appendFileSync, cpSync, mkdirSync, readFileSync, statSync, symlinkSync, utimesSync } from 'node:fs';
import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { temporaryFolder } from '../../support/cli.js';
import { alter, cutShort, digestsIn, filesIn, flipBit, pionProject } from '../../support/store.js';

const top = fileURLToPath(new URL('../../../', import.meta.url));

/** A copy of the built program, with a cache of its own. */
function install(t) {
  const folder = temporaryFolder(t);
  const home = join(folder, 'Zoë’s zedtwo');
  const cache = join(folder, 'cache');
  for (const part of ['dist', 'package.json']) cpSync(join(top, part), join(home, part), { recursive: true });
  symlinkSync(join(top, 'node_modules'), join(home, 'node_modules'));
  function zedtwo(words, { env, cwd = folder } = {}) {
    const options = {
      cwd,
      encoding: 'utf8',
      maxBuffer: Infinity,
      env: { ...process.env, ZEDTWO_CACHE: cache, ...env },
    };
    const done = spawnSync(process.execPath, [join(home, 'dist/pipeline/cli/main.js'), ...words], options);
    t.is(done.status, 0, done.stderr);
    return done;
  }
  const images = (ending) => filesIn(join(cache, 'images')).filter((path) => path.endsWith(ending));
  return { folder, cache, zedtwo, images, module: join(home, 'dist/pipeline/version.js') };
}

const TELL_FILE = `\nconsole.error(new Error().stack.split('\\n')[1]);`;

test('the program runs from its image, which is built once, and again after any change of a module', (t) => {
  const { zedtwo, images, module } = install(t);
  appendFileSync(module, `${TELL_FILE}\nconsole.error('one');`);
  t.regex(zedtwo(['--version']).stderr, /images\/\w+\.script.*\none\n/);
  const built = statSync(images('.script')[0]).mtimeMs;
  zedtwo(['--version']);
  t.is(statSync(images('.script')[0]).mtimeMs, built);

  const { atime, mtime } = statSync(module);
  alter(module, (bytes) => String(bytes).replace(`'one'`, `'two'`));
  utimesSync(module, atime, mtime);
  t.regex(zedtwo(['--version']).stderr, /\.script.*\ntwo\n/);
});

test('the image, a damaged one and the plain modules give the same store and the same text', (t) => {
  const { folder, zedtwo, images, module } = install(t);
  appendFileSync(module, TELL_FILE);
  const project = pionProject(t, { count: 2 });
  const run = (store, env) => {
    const options = { env, cwd: project.folder };
    const { stderr } = zedtwo(['run', 'study.yaml', '--store', store, '--backend', 'wasm'], options);
    const texts = [['--help'], ['schema'], ['export', 'study.yaml', '--store', store, '--format', 'csv']];
    const made = [digestsIn(project.path(store)), ...texts.map((words) => zedtwo(words, options).stdout)];
    return { made, isImaged: stderr.includes('.script') };
  };
  // No folder can be made in a file.
  const plain = run('plain', { ZEDTWO_CACHE: join(module, 'cache') });
  t.false(plain.isImaged);
  t.true(Object.keys(plain.made[0]).length > 8);
  t.deepEqual(run('first'), { ...plain, isImaged: true });

  const [script] = images('.script');
  const [code] = images('.code');
  flipBit(script);
  cutShort(code);
  const damaged = [script, code].map((path) => [path, readFileSync(path)]);
  t.deepEqual(run('damaged'), { ...plain, isImaged: true });
  for (const [path, bytes] of damaged) t.false(readFileSync(path).equals(bytes));
  t.deepEqual(filesIn(join(folder, 'cache/images')).sort(), [script, code].sort());
});

test('images that are a month old go when another is built', (t) => {
  const { cache, zedtwo, images } = install(t);
  mkdirSync(join(cache, 'images'), { recursive: true });
  for (const days of [29, 31]) {
    const path = join(cache, 'images', `${days}.old`);
    const then = new Date(Date.now() - days * 86_400_000);
    appendFileSync(path, 'x');
    utimesSync(path, then, then);
  }
  zedtwo(['--version']);
  t.deepEqual(images('.old'), [join(cache, 'images', '29.old')]);
});
