// Runs under the limits that clusters set. Needs Linux, bash and gcc.
import test from 'ava';
import { spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { createProject } from '../../support/cli.js';
import { digestsOf } from '../../support/slurm.js';
import { smallStudy } from '../../support/study.js';

const under = (line) => ({ through: ['bash', '-c', line, 'bash'] });
const addresses = (gigabytes) => under(`ulimit -v ${gigabytes * 1e6}; exec "$@"`);
const library = new URL('../../../dist/pipeline/index.js', import.meta.url);

async function outputOf(t, { done }) {
  const { status, stdout, stderr } = await done;
  t.is(status, 0, stderr);
  return JSON.parse(stdout);
}

test('under ulimit -v, workers and threads of either back end give the usual digests', async (t) => {
  const project = createProject(t, { 'study.yaml': smallStudy({ sources: { noise: { type: 'Z2PSWall', hits: 2 } } }) });
  const expected = digestsOf(await project.json('run', 'study.yaml'));
  for (const [limit, backend, threads] of [
    [8, 'native', 12],
    [8, 'wasm', 3],
    [32, 'wasm', 2],
  ]) {
    const words = ['run', 'study.yaml', '--json', '--store', `${limit}${backend}`, '--backend', backend];
    const run = await outputOf(t, project.start([...words, '--jobs', 2, '--threads', threads], addresses(limit)));
    t.deepEqual(digestsOf(run), expected);
  }
  const words = ['verify', '--store', '8native', '--recompute', 3, '--json'];
  t.like(await outputOf(t, project.start(words, addresses(8))), { damaged: [] });
});

test('under ulimit -v, a signal still reaches the run, and a solve that cannot fit is refused', async (t) => {
  const project = createProject(t, {
    'long.yaml': smallStudy({ sources: { noise: { type: 'Z2PSWall', hits: 500 } } }),
    'large.yaml': smallStudy({ ensemble: { unit: { lattice: [16, 16, 16, 64] } }, action: { ls: 16, m5: 1.8 } }),
  });
  const { child, done } = project.start(['run', 'long.yaml'], addresses(8));
  await once(child.stderr, 'data');
  child.kill('SIGTERM');
  t.like(await done, { status: 143 });
  const { status, stderr } = await project.start(['run', 'large.yaml'], addresses(3)).done;
  t.is(status, 2);
  t.regex(stderr, /^invert on 16×16×16×64 needs about .* limited to 3.1 GB \(ulimit -v/);
});

test('under ulimit -v, the library runs or names the option of node that it needs', (t) => {
  const project = createProject(t, {
    'study.yaml': smallStudy(),
    'program.mjs': `import { run } from '${library}'; console.log((await run('study.yaml')).stages.invert.ran);`,
  });
  const node = (...options) =>
    spawnSync('bash', ['-c', 'ulimit -v 8000000; exec "$@" program.mjs', 'bash', process.execPath, ...options], {
      cwd: project.folder,
      encoding: 'utf8',
    });
  const plain = node();
  // Later versions of Node do without guard pages of their own accord.
  if (plain.status !== 0) t.regex(plain.stderr, /Refusal: .*ulimit -v.*--disable-wasm-trap-handler/);
  t.like(node('--disable-wasm-trap-handler'), { status: 0, stdout: plain.status ? '1\n' : '0\n' });
});

test('more files are imported, bundled and audited than may be open at once', async (t) => {
  const files = Array.from({ length: 400 }, (_, n) => [`c.${n}.txt`, `pion ${9 + n} 3 2 3\n`]);
  const study = { measurements: { c: { type: 'import', file: 'c.{trajectory}.txt' } } };
  const project = createProject(t, { ...Object.fromEntries(files), 'study.yaml': study });
  const few = under('ulimit -n 256; exec "$@"');
  const { measurements } = await outputOf(t, project.start(['run', 'study.yaml', '--json'], few));
  t.deepEqual(
    measurements.c.artifact,
    (await project.json('run', 'study.yaml', '--store', 'b')).measurements.c.artifact,
  );
  for (const words of ['export study.yaml --format bundle --out b.tar.gz', 'verify --recompute 1', 'report study.yaml'])
    t.like(await project.start(words.split(' '), few).done, { status: 0 });
});

test('a full stderr stops no work, and a full stdout loses none', async (t) => {
  const project = createProject(t, { 'study.yaml': smallStudy() });
  const full = await project.start(['run', 'study.yaml', '--json'], under('exec "$@" >/dev/full 2>/dev/full')).done;
  t.is(full.status, 1);
  const again = project.start(['run', 'study.yaml', '--json'], under('exec "$@" 2>/dev/full'));
  t.like(await outputOf(t, again), { stages: { invert: { ran: 0, cached: 1 } } });
  for (const words of [
    'plan study.yaml',
    'list',
    'schema --markdown',
    'export study.yaml --format json',
    'completion',
  ]) {
    const { status, stderr } = await project.start(words.split(' '), under('exec "$@" >/dev/full')).done;
    t.is(status, 1, words);
    t.regex(stderr, /^stdout: .*no space left.*\n$/, words);
  }
});
