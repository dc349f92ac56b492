// Installs zedtwo as users do, outside the checkout. Needs the Debian packages git and gcc, and the npm registry.
import test from 'ava';
import { cpSync, existsSync, mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { parse } from 'yaml';
import { $ } from 'zx';

const checkout = fileURLToPath(new URL('..', import.meta.url));
const root = mkdtempSync(join(tmpdir(), 'zedtwo-package-'));
const [repository, project, other] = ['repository', 'project', 'other'].map((name) => join(root, name));
const url = `git+${pathToFileURL(repository)}`;
const NPM = ['--prefer-offline', '--no-audit', '--no-fund'];

/** Nothing of the npm that started this check, and none of the checkout's programs, may reach the installs. */
const clean = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^(ZEDTWO_|npm_|NODE_ENV)/.test(name)),
);
clean.PATH = clean.PATH.split(delimiter)
  .filter((folder) => !folder.includes('node_modules'))
  .join(delimiter);
const within = (cwd, env) => $({ cwd, env: { ...clean, ...env }, quiet: true });

let packed;

test.before('commit a copy of the sources, and pack it', async () => {
  const listed = await within(checkout)`git ls-files -z --cached --others --exclude-standard`;
  for (const file of listed.stdout.split('\0').filter((file) => file && existsSync(join(checkout, file))))
    cpSync(join(checkout, file), join(repository, file));
  const git = ['-c', 'user.name=check', '-c', 'user.email=check@example.invalid', '-c', 'commit.gpgsign=false'];
  await within(repository)`git init --quiet && git add --all && git ${git} commit --quiet --message sources`;
  symlinkSync(join(checkout, 'node_modules'), join(repository, 'node_modules'));
  const { stdout } = await within(repository)`npm pack --json --pack-destination ${root}`;
  [packed] = JSON.parse(stdout.slice(stdout.indexOf('[')));
});

test.after.always(() => rmSync(root, { recursive: true, force: true }));

/** Runs the first study with a compiler and without one. */
async function firstRuns(t, zedtwo, name) {
  const digests = [];
  for (const [backend, compiler] of Object.entries({ native: {}, wasm: { CC: 'none' } })) {
    const folder = join(root, `${name} ${backend}`);
    mkdirSync(folder);
    const shell = within(folder, { ...compiler, ZEDTWO_CACHE: join(folder, 'cache') });
    await shell`${zedtwo} init`;
    const study = join(folder, 'study.yaml');
    writeFileSync(study, readFileSync(study, 'utf8').replace(/count: \d+/, 'count: 2, thermalisation: 10'));
    const { solver, results } = JSON.parse((await shell`${zedtwo} run study.yaml --json`).stdout);
    t.is(solver.backend, backend);
    t.true(results.mPi.value > 0 && results.mRho.value > 0);
    digests.push(results.mPi.artifact);
    await shell`${zedtwo} report study.yaml --out report.html`;
    t.regex(readFileSync(join(folder, 'report.html'), 'utf8'), /mPi/);
  }
  t.is(digests[0], digests[1], 'both back ends give the same bits');
}

test('the package holds the program, its types and its papers, and nothing else', (t) => {
  const needed =
    /^(package\.json|README\.md|LICENSE|CITATION\.cff|dist\/(artifacts|pipeline|schemas|stages)\/.*\.(js|d\.ts))$/;
  const paths = packed.files.map(({ path }) => path);
  t.deepEqual(
    paths.filter((path) => !needed.test(path)),
    [],
  );
  for (const path of ['LICENSE', 'CITATION.cff', 'dist/pipeline/index.d.ts']) t.true(paths.includes(path), path);
  t.is(parse(readFileSync(join(checkout, 'CITATION.cff'), 'utf8')).version, packed.version);
});

test('from the tarball, the command runs and the library example passes the type checker', async (t) => {
  t.timeout(1_800_000);
  for (const example of ['library', 'plugin'])
    cpSync(join(checkout, 'examples', example), join(project, example), { recursive: true });
  writeFileSync(join(project, 'package.json'), '{ "type": "module" }');
  const shell = within(project, { CC: 'none' });
  await shell`npm install ${NPM} ${join(root, packed.filename)}`;
  await firstRuns(t, join(project, 'node_modules/.bin/zedtwo'), 'tarball');

  const types = ['--types', 'node', '--typeRoots', join(checkout, 'node_modules/@types')];
  const strictly = ['--noEmit', '--strict', '--allowJs', '--checkJs', '--skipLibCheck', '--module', 'nodenext'];
  await shell`${join(checkout, 'node_modules/.bin/tsc')} ${strictly} ${types} library/wall-sink.js`;
  const planned = await shell`node_modules/.bin/zedtwo plan library/study.yaml`;
  t.regex(planned.stdout, /\b96\b/);
});

test('from a git URL with --global, the command runs, or npm is told which flag it lacks', async (t) => {
  t.timeout(1_800_000);
  const install = (prefix, ...flags) =>
    within(root)`npm install ${NPM} --global ${flags} --prefix ${join(root, prefix)} ${url}`.nothrow();
  const refused = await install('refused');
  t.not(refused.exitCode, 0);
  t.regex(refused.stderr, /add --install-links/);

  const installed = await install('global', '--install-links');
  t.is(installed.exitCode, 0, installed.stderr);
  await firstRuns(t, join(root, 'global/bin/zedtwo'), 'global');
});

test('from a git URL, the command runs, and bash completes it', async (t) => {
  t.timeout(1_800_000);
  mkdirSync(other);
  writeFileSync(join(other, 'package.json'), '{}');
  await within(other, { CC: 'none' })`npm install ${NPM} ${url}`;
  const bin = join(other, 'node_modules/.bin');
  await firstRuns(t, join(bin, 'zedtwo'), 'git');

  const script = `source <(zedtwo completion)
    COMP_WORDS=(zedtwo run study.yaml --ba) COMP_CWORD=3
    $(complete -p zedtwo | sed 's/.*-F \\([^ ]*\\).*/\\1/')
    echo "\${COMPREPLY[@]}"`;
  const shell = within(root, { SHELL: '/bin/bash', PATH: bin + delimiter + clean.PATH });
  t.is((await shell`bash -c ${script}`).stdout, '--backend\n');
});
