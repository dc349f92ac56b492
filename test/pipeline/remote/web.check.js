/** A pushed folder, read in place and through a web server. Needs Debian's nginx, and curl for the benchmark. */
import test from 'ava';
import { existsSync, mkdirSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { readArtifactFile, writeArtifactFile } from '../../../dist/artifacts/artifact-file.js';
import { benchRemote } from '../../../dist/pipeline/bench/remote.js';
import { run } from '../../../dist/pipeline/index.js';
import { CONTRACTED, newChannel, newRange, readerOf, useAuthor } from '../../support/remote.js';
import { freePorts, LOGIN, startProxy, useNginx } from '../../support/servers.js';
import { bytesIn, filesIn, flipBit, keptIn, recordsIn, snapshot, until } from '../../support/store.js';

const nginx = useNginx(test);
const author = useAuthor(test);

const served = (name) => join(nginx.folder, 'www', name);
const push = (name, ...words) => author.json('push', 'study.yaml', served(name), ...words);
const from = (name, { address } = nginx) => ['--also-read', `${address}/${name}`];
const isArtifact = ({ url }) => url.endsWith('.h5');
const aPropagator = () => keptIn(author.store, 'invert')[0];

test.serial('a push copies what the folder lacks, which is then a store of its own', async (t) => {
  const light = await push('all', '--from', 'correlators');
  t.is(light.records, recordsIn(author.store).length);
  t.deepEqual(keptIn(served('all'), 'invert'), []);
  const rest = await push('all');
  t.like(rest, { records: 0, artifacts: filesIn(join(author.store, 'artifacts')).length - light.artifacts });
  t.like(await push('all'), { records: 0, artifacts: 0 });
  await author.json('gc', '--store', served('all'));
  t.deepEqual(await readerOf(t, author, newChannel).stagesRun('--also-read', served('all')), CONTRACTED);
});

test.serial('a refit fetches what plan says and no field, and then needs the remote no more', async (t) => {
  const proxy = await startProxy(t, nginx.address);
  const reader = readerOf(t, author, newRange);
  const { fetch, inversions } = await reader.json('plan', ...from('all', proxy));
  t.is(inversions, 0);
  t.false(existsSync(reader.store));
  t.deepEqual(await reader.stagesRun(...from('all', proxy)), { fit: 1 });
  const fetched = proxy.requests.filter(isArtifact).map(({ url }) => url);
  const expected = ['collect', 'bin'].map((stage) => keptIn(served('all'), stage)[0]);
  t.deepEqual(fetched.map((url) => basename(url, '.h5')).sort(), expected.map(({ output }) => output).sort());
  t.deepEqual(fetch, { files: 2, bytes: expected[0].bytes + expected[1].bytes });
  t.false(proxy.requests.some(({ url }) => url.includes('/records/')));
  t.deepEqual(await reader.stagesRun(), {});
});

test.serial('commands that run nothing, and the library, read a remote too', async (t) => {
  const { value } = author.first.results.mPi;
  t.is((await readerOf(t, author).json('why', 'mPi', ...from('all'))).result.value, value);
  t.is((await readerOf(t, author).json('export', ...from('all'))).results.mPi.value, value);
  t.deepEqual((await readerOf(t, author).json('report', ...from('all'))).missing, []);
  const mirror = readerOf(t, author);
  await mirror.json('push', 'mirror', ...from('all'));
  t.is(keptIn(mirror.path('mirror'), 'invert').length, 6);
  const { results } = await run(readerOf(t, author).path('study.yaml'), { alsoRead: [from('all')[1]], say() {} });
  t.is(results.mPi.value, value);
});

test.serial('a client is loaded only for its own kind of remote', async (t) => {
  const { attempt } = readerOf(t, author, undefined, { NODE_DEBUG: 'module' });
  const clientsFor = async (...words) => [
    ...new Set((await attempt('why', 'mPi', ...words)).stderr.match(/node_modules\/(undici|@aws-sdk)\//g)),
  ];
  t.deepEqual(await clientsFor('--also-read', served('all')), []);
  t.deepEqual(await clientsFor(...from('all')), ['node_modules/undici/']);
});

test.serial('under --max-size, propagators are fetched and deleted in turn', async (t) => {
  const reader = readerOf(t, author, newChannel);
  const kept = keptIn(author.store).filter(({ isField }) => !isField);
  const cap = kept.reduce((sum, { bytes }) => sum + bytes, 3 * aPropagator().bytes);
  t.deepEqual(await reader.stagesRun('--max-size', cap, ...from('all')), CONTRACTED);
  t.true(bytesIn(join(reader.store, 'artifacts')) <= cap);
  t.true(keptIn(reader.store, 'invert').length < 6);
});

test.serial('a gauge file with another header leads to the remote solves, once it is loaded', async (t) => {
  const reader = readerOf(t, author, newChannel);
  const bytes = readFileSync(reader.path('cfg/lat.10'), 'latin1');
  writeFileSync(reader.path('cfg/lat.10'), bytes.replace('END_HEADER', 'CREATOR = other\nEND_HEADER'), 'latin1');
  t.deepEqual(await reader.stagesRun(...from('all')), { load: 1, ...CONTRACTED });
});

test.serial('passing faults are tried again, and a broken download goes on where it stopped', async (t) => {
  const seen = new Set();
  const proxy = await startProxy(t, nginx.address, (request) => {
    if (seen.has(request.url)) return undefined;
    seen.add(request.url);
    return isArtifact(request) ? { cutAfter: 3000 } : { status: 503 };
  });
  t.deepEqual(await readerOf(t, author, newChannel).stagesRun(...from('all', proxy)), CONTRACTED);
  const ofOne = proxy.requests.filter(({ url }) => url.includes(aPropagator().output));
  t.deepEqual(
    ofOne.map(({ headers }) => headers.range),
    [undefined, 'bytes=3000-'],
  );
});

for (const signal of ['SIGINT', 'SIGKILL'])
  test.serial(`after ${signal}, the next run resumes in the middle of a file`, async (t) => {
    const { output } = aPropagator();
    const stalling = await startProxy(t, nginx.address, ({ url }) => url.includes(output) && { stallAfter: 3000 });
    const reader = readerOf(t, author, newChannel);
    const running = reader.start(['run', 'study.yaml', ...from('all', stalling)]);
    const isPart = (path) => path.includes(output) && statSync(path, { throwIfNoEntry: false })?.size === 3000;
    t.truthy(await until(running, () => filesIn(join(reader.store, 'transfers')).some(isPart)));
    running.child.kill(signal);
    t.notRegex((await running.done).stderr, /^\s+at /m);
    const proxy = await startProxy(t, nginx.address);
    t.deepEqual(await reader.stagesRun(...from('all', proxy)), CONTRACTED);
    t.is(proxy.requests.find(({ url }) => url.includes(output)).headers.range, 'bytes=3000-');
    t.deepEqual(filesIn(join(reader.store, 'transfers')), []);
  });

test.serial('a remote that is down, busy, empty or not a store is named, and nothing runs', async (t) => {
  const [closed] = await freePorts(1);
  const busy = await startProxy(t, nginx.address, () => ({ status: 503 }));
  mkdirSync(served('page'));
  writeFileSync(served('page/zedtwo-index.json'), '<html>Please log in</html>');
  await push('lost');
  rmSync(served('lost/pushes'), { recursive: true });
  const cases = [
    [`http://127.0.0.1:${closed}/all`, /refuses the connection/],
    [`${busy.address}/all`, /503 Service Unavailable/],
    [`${nginx.address}/nothing`, /no remote store here/],
    [`${nginx.address}/page`, /some other page/],
    [`${nginx.address}/lost`, /pushes.* is missing/],
    [`${nginx.address}/private/all`, /refuses access \(401/],
  ];
  const reader = readerOf(t, author);
  const attempts = cases.map(async ([address, reason]) => {
    const { status, stderr } = await reader.attempt('run', '--also-read', address);
    const last = stderr.trim().split('\n').at(-1);
    t.is(status, 2, stderr);
    t.true(last.startsWith(`${address}: `), stderr);
    t.regex(last, reason);
  });
  await Promise.all(attempts);
  t.false(existsSync(reader.store));
});

/** Changes a number, and seals the file again under its old digest. */
async function reseal(path, digest) {
  const artifact = await readArtifactFile(path);
  Object.values(artifact.datasets)[0].data[0] += 1;
  rmSync(path);
  await writeArtifactFile(path, artifact, digest);
}

const HARMS = { flipped: (path) => flipBit(path), resealed: reseal, deleted: (path) => rmSync(path) };

for (const [name, harm] of Object.entries(HARMS))
  test.serial(`a ${name} propagator stops the run, and another remote or a new push replaces it`, async (t) => {
    await push(name);
    const [{ file, output }] = keptIn(served(name), 'invert');
    await harm(file, output);
    const reader = readerOf(t, author, newChannel);
    const { status, stderr } = await reader.attempt('run', ...from(name));
    t.is(status, 1);
    t.regex(stderr, new RegExp(`/${name}: artifacts/../${output}.h5 is (damaged|missing)`));
    t.false(keptIn(reader.store, 'invert').some((record) => record.output === output));
    t.deepEqual(await reader.stagesRun(...from(name), from('all')[1]), CONTRACTED);
    rmSync(file, { force: true });
    t.like(await push(name), { artifacts: 1, records: 0 });
  });

test.serial('a password and a token reach the server, and no message or file', async (t) => {
  await push('private/all', '--from', 'correlators');
  const proxy = await startProxy(t, nginx.address);
  const address = (password) =>
    `${proxy.address.replace('//', `//${LOGIN.user}:${encodeURIComponent(password)}@`)}/private/all?token=cret-word`;
  const reader = readerOf(t, author, newRange, { ZEDTWO_ALSO_READ: address(LOGIN.password) });
  const allowed = await reader.attempt('run');
  const refused = await reader.attempt('run', '--also-read', address('not-the-cret-word'));
  const help = await reader.attempt('run', '--help');
  t.deepEqual([allowed.status, refused.status], [0, 2]);
  t.true(proxy.requests.every(({ url }) => url.endsWith('?token=cret-word')));
  const files = Object.values(snapshot(reader.store)).map((bytes) => atob(bytes));
  t.notRegex(JSON.stringify([allowed, refused, help, files]), /cret-word/);
});

test.serial('two people push to one folder at once, and a reader gets the work of both', async (t) => {
  const heavier = (study) => (study.quarks.l.mass = 0.1);
  const other = readerOf(t, author, heavier);
  await other.json('run');
  await Promise.all([push('both'), other.json('push', served('both'))]);
  for (const change of [undefined, heavier])
    t.deepEqual(await readerOf(t, author, change).stagesRun(...from('both')), {});
});

test.serial('push refuses a web server, and a study that has not run', async (t) => {
  const toServer = await author.zedtwo('push', 'study.yaml', from('all')[1]);
  t.regex(toServer.stderr, /push to the folder that it serves/);
  const early = await readerOf(t, author).attempt('push', served('early'));
  t.regex(early.stderr, /not computed yet/);
  t.deepEqual([toServer.status, early.status, existsSync(served('early'))], [2, 2, false]);
});

test.serial('the benchmark gives its figures', async (t) => {
  const figures = await benchRemote({ configurations: 8, hits: 2, lattice: [4, 4, 4, 8], repeats: 1 });
  t.regex(figures.map(({ what }) => what).join('\n'), /first refit.*\nfetch and check.*\ncurl/);
  t.true(figures.every(({ seconds }) => seconds > 0));
});
