/** Projects on the private cluster of slurm-cluster.sh. */
import { execFile } from 'node:child_process';
import { chmodSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join, relative } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { createProject } from './cli.js';
import { filesIn, jsonLinesIn } from './store.js';
import { smallStudy } from './study.js';

const script = fileURLToPath(new URL('slurm-cluster.sh', import.meta.url));

export const command = async (name, ...words) => (await promisify(execFile)(name, words)).stdout.trim();

/** Runs a cluster for the tests of one file. `command` and `clusterProject` reach this one and no other. */
export function useCluster(test, ...settings) {
  const folder = mkdtempSync(join(tmpdir(), 'zedtwo-slurm-'));
  for (const name of Object.keys(process.env))
    if (/^(SLURM|SBATCH|SQUEUE|SCANCEL)_/.test(name)) delete process.env[name];
  process.env.SLURM_CONF = join(folder, 'slurm.conf');
  test.before(() => command(script, 'start', folder, ...settings));
  test.after.always(async () => {
    await command(script, 'stop', folder);
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  });
}

/** Calls `get` until it returns something, and returns that. */
export async function until(get, pause = 200) {
  for (let waited = 0; waited < 480_000; waited += pause) {
    const value = await get();
    if (value) return value;
    await sleep(pause);
  }
  throw new Error(`timed out waiting for ${get}`);
}

/** `count` configurations with `hits` inversions each. */
export const noiseStudy = (count, hits = 1, changes = {}) =>
  smallStudy({
    ensemble: { unit: { lattice: [4, 4, 4, 8], count } },
    sources: { noise: { type: 'Z2PSWall', hits } },
    ...changes,
  });

export const digestsOf = ({ measurements, results }) =>
  Object.entries({ ...measurements, ...results }).map(([name, { artifact }]) => [name, artifact]);

/** A project whose study runs on the cluster, into `store`. `commands` are shell scripts that go first on the PATH. */
export function clusterProject(t, study, { profile = {}, files = {}, commands = {}, store = 'store', cache } = {}) {
  const project = createProject(t, { ...files, 'study.yaml': study });
  const setProfile = (more) => project.write('profile.yaml', { poll: 2, fileDelay: 20, ...more });
  setProfile(typeof profile === 'function' ? profile(project) : profile);
  for (const [name, text] of Object.entries(commands)) {
    project.write(
      `bin/${name}`,
      `#!/bin/bash\ncd "$(dirname "$0")"\nhash -p "$(PATH=\${PATH#*:} command -v ${name})" ${name}\n${text}\n`,
    );
    chmodSync(project.path('bin', name), 0o755);
  }
  const env = {
    SLURM_CONF: process.env.SLURM_CONF,
    PATH: `${project.path('bin')}:${process.env.PATH}`,
    ZEDTWO_STORE: project.path(store),
    ...(cache && { ZEDTWO_CACHE: project.path(cache) }),
  };

  /** Starts `zedtwo run`. `says` waits until its stderr matches a pattern. */
  function start(...more) {
    const words = ['run', 'study.yaml', '--executor', 'slurm', '--profile', 'profile.yaml', '--json', ...more];
    const running = project.start(words, { env });
    let stderr = '';
    running.child.stderr.on('data', (text) => (stderr += text));
    return { ...running, says: (pattern) => until(() => pattern.test(stderr)) };
  }

  const ask = async (name) => JSON.parse((await project.start([name, 'study.yaml', '--json'], { env }).done).stdout);

  async function finish({ done }, expected = 0) {
    const { status, stdout, stderr } = await done;
    t.is(status, expected, stderr);
    return { ...(stdout && JSON.parse(stdout)), stderr };
  }

  const home = project.path(store, 'slurm');
  const written = (pattern) => filesIn(home).filter((path) => pattern.test(relative(home, path)));
  const events = (kind) =>
    written(/\.jsonl$/)
      .flatMap(jsonLinesIn)
      .filter(({ is }) => is === kind);

  return {
    ...project,
    env,
    setProfile,
    start,
    finish,
    run: (...more) => finish(start(...more)),
    local: () => project.json('run', 'study.yaml', '--store', 'local', '--jobs', 1),
    status: () => ask('status'),
    cancel: () => ask('cancel'),
    written,
    events,
    /** The node of each inversion that any task has finished, as often as it was. */
    solves: () => events('ran').flatMap(({ node, notes }) => (notes.iterations ? node : [])),
    /** The ids of the arrays that were submitted. */
    arrays: () => events('batch').map(({ id }) => id),
    ended: () => until(() => written(/end\.json$/).length > 0),
  };
}
