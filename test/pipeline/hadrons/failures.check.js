/** A stand-in for Hadrons fails in each way that the real one was seen to, and is interrupted. */
import { existsSync } from 'node:fs';
import test from 'ava';
import { ran } from '../../support/cli.js';
import { isAlive, standInFor } from '../../support/hadrons.js';
import { until } from '../../support/slurm.js';
import { filesIn, pionProject, recordsIn } from '../../support/store.js';

/** Two quarks, and so two files in each launch. */
function project(t, count = 1) {
  const made = pionProject(t, { count });
  made.edit((study) => {
    study.results = {};
    study.quarks = { l: { mass: 0.2 }, s: { mass: 0.4 } };
    study.measurements.pion.quarks = ['s', 'l'];
  });
  const words = (command) => ['run', 'study.yaml', '--jobs', 1, '--hadrons', command];
  return {
    ...made,
    ...standInFor(made),
    begin: (command) => made.start(words(command)),
    solves: () => recordsIn(made.store, 'invert').length,
    filesOf: (part) => filesIn(made.path('.zedtwo', part)),
  };
}

const FAULTS = {
  crash: /ended with status 134, and wrote no solution[^]*the last words of the stand-in/,
  nothing: /ended with status 0, and wrote no solution/,
  truncated: /damaged file of solutions: the file is truncated/,
  checksum: /damaged file of solutions: the file's data have the checksum/,
  mass: /not accepted: the propagator has a true residual of \S+ for a tolerance of 1e-7/,
  rough: /not accepted: the propagator has a true residual/,
  zero: /not accepted: the propagator has a true residual/,
  nan: /not accepted: the propagator holds NaN/,
};

for (const [fault, message] of Object.entries(FAULTS)) {
  test(`the fault "${fault}" gives an error with the log and the XML, and the file before it is kept`, async (t) => {
    const { begin, command, solves, filesOf } = project(t);
    const { status, stderr } = await begin(command(`--fault ${fault} --from 1`)).done;
    t.is(status, 1);
    t.regex(stderr, message);
    t.regex(stderr, /its log \S+\.log ends:\n +\S/);
    t.true(existsSync(/its input is (\S+\.xml)/.exec(stderr)[1]));
    t.is(solves(), 1);
    t.deepEqual(filesOf('scratch'), []);
  });
}

for (const [stuck, other] of [
  [0.2, 0.4],
  [0.4, 0.2],
]) {
  test(`if the solve at mass ${stuck} does not converge, the other quark is still solved`, async (t) => {
    const { begin, command, store, filesOf } = project(t);
    const { status, stderr } = await begin(command(`--fault iterations --mass ${stuck}`)).done;
    t.is(status, 1);
    t.regex(stderr, /a solve had not converged[^]*1 stage failed/);
    t.deepEqual(
      recordsIn(store, 'invert').map(({ recipe }) => recipe.params.mass),
      [other],
    );
    t.deepEqual(filesOf('scratch'), []);
  });
}

test('if Hadrons finds too few ranks under srun, the error suggests how to join them', async (t) => {
  const { begin, command } = project(t);
  const failing = command('--fault ranks --mpi 1.1.1.2');
  t.regex((await begin(failing).done).stderr, /needs 2 ranks, but Hadrons found another number\n/);
  t.regex((await begin(`srun() { "$@"; }; srun ${failing}`).done).stderr, /srun may need --mpi=pmi2/);
});

test('a wrong field is also caught after a fixed number of iterations', async (t) => {
  const { begin, command, edit, store } = project(t);
  edit((study) => Object.assign(study.sources.noise, { hits: 2, approximate: { iterations: 20 } }));
  t.regex((await begin(command('--fault zero')).done).stderr, /true residual of \S+ after 20 iterations/);
  t.deepEqual(recordsIn(store, 'invert.approximate.hadrons'), []);
});

test('a missing command is tried once, however many configurations there are', async (t) => {
  const { begin, filesOf } = project(t, 3);
  const { status, stderr } = await begin('NoSuchHadrons {xml}').done;
  t.is(status, 1);
  t.regex(stderr, /could not be started \(status 127\)[^]*NoSuchHadrons.*not found/);
  t.is(stderr.match(/^failed/gm).length, 1);
  t.regex(stderr, /6 stages failed/);
  t.is(filesOf('logs').length, 2);
  t.deepEqual(filesOf('scratch'), []);
});

test('a lattice that does not suit --mpi is explained, before the launch if that is certain', async (t) => {
  const { begin, command, filesOf } = project(t);
  const refused = await begin(command('--mpi 1.1.1.3')).done;
  t.is(refused.status, 2);
  t.regex(refused.stderr, /2×2×2×8 does not suit --mpi 1\.1\.1\.3: 3 ranks cannot share the 8 sites along t/);
  t.deepEqual(filesOf('logs'), []);
  const { stderr } = await begin(command('--mpi 1.1.1.4 --fault layout')).done;
  t.regex(stderr, /does not suit --mpi 1\.1\.1\.4, which leaves a rank 2×2×2×2\. Grid needs/);
});

for (const signal of ['SIGINT', 'SIGKILL']) {
  test(`${signal} ends every rank, keeps the finished file, and leaves no scratch file for long`, async (t) => {
    const { begin, command, pids, solves, filesOf, run } = project(t);
    const { child, done } = begin(command('--fault hang --from 1'));
    await until(() => pids() && solves() === 1, 50);
    t.not(filesOf('scratch').length, 0);
    child.kill(signal);
    const { status } = await done;
    await until(() => !pids().some(isAlive), 50);
    if (signal === 'SIGINT') t.deepEqual([status, filesOf('scratch'), filesOf('logs')], [130, [], []]);
    t.is(ran(await run('--hadrons', command())).invert, 1);
    t.deepEqual(filesOf('scratch'), []);
  });
}
