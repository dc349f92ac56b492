/** Remote stores in S3, and the manual's page on sharing. Needs SeaweedFS from conda-forge, and Debian's nginx. */
import test from 'ava';
import { existsSync, mkdirSync, symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { createProject } from '../../support/cli.js';
import { follow } from '../../support/manual.js';
import { CONTRACTED, newChannel, newRange, readerOf, useAuthor } from '../../support/remote.js';
import { awsVariables, KEYS, startProxy, useNginx, useSeaweed } from '../../support/servers.js';
import { keptIn, snapshot } from '../../support/store.js';
import { smallStudy } from '../../support/study.js';

const seaweed = useSeaweed(test);
const nginx = useNginx(test);
const author = useAuthor(test);

const NO_KEYS = { AWS_ACCESS_KEY_ID: undefined, AWS_SECRET_ACCESS_KEY: undefined };
const aws = (more) => awsVariables(seaweed.address, more);
const pushFrom = (project, remote, env) => project.start(['push', 'study.yaml', remote, '--json'], { env }).done;
const keysIn = async (Prefix) =>
  ((await seaweed.client.listObjectsV2({ Bucket: 'lattice', Prefix })).Contents ?? []).map(({ Key }) => Key);

test.serial('a push writes artifacts, then records, then the index; a reader solves nothing', async (t) => {
  const proxy = await startProxy(t, seaweed.address);
  const first = await pushFrom(author, 's3://lattice/a study/', awsVariables(proxy.address));
  t.is(first.status, 0, first.stderr);
  t.regex(first.stderr, /^(pushing to .*\n)(\[.*\n)*$/);
  const written = proxy.requests.filter(({ method }) => method === 'PUT').map(({ url }) => url.split(/[/?]/)[3]);
  const order = written.filter((part, place) => part !== written[place - 1]);
  t.deepEqual(order, ['artifacts', 'zedtwo-store.json', 'pushes', 'zedtwo-index.json']);
  t.like(JSON.parse((await pushFrom(author, 's3://lattice/a study', aws())).stdout), { artifacts: 0, records: 0 });

  const reader = readerOf(t, author, newChannel, aws());
  t.deepEqual(await reader.stagesRun('--also-read', 's3://lattice/a study'), CONTRACTED);
  const files = Object.values(snapshot(reader.store)).map((bytes) => atob(bytes));
  for (const key of Object.values(KEYS)) t.false(files.join().includes(key));
});

test.serial('a copy of the bucket in a folder is read as well', async (t) => {
  const reader = readerOf(t, author, newRange);
  for (const Key of await keysIn('a study/')) {
    const { Body } = await seaweed.client.getObject({ Bucket: 'lattice', Key });
    reader.write(Key, await Body.transformToByteArray());
  }
  t.deepEqual(await reader.stagesRun('--also-read', 'a study'), { fit: 1 });
});

test.serial('a large artifact goes up in parts and comes down again, and both transfers resume', async (t) => {
  // The gauge field takes 19 MB, or three parts.
  const study = (time) => ({
    ensemble: { unit: { lattice: [16, 16, 16, 8], count: 1 } },
    measurements: { flow: { type: 'flow', time, step: 0.02, every: 1 } },
  });
  const owner = createProject(t, { 'study.yaml': study(0.02) });
  await owner.json('run', 'study.yaml');
  const partOf = ({ url }) => /partNumber=(\d+)/.exec(url)?.[1];
  const refusing = await startProxy(t, seaweed.address, ({ url }) => /\?uploadId=/.test(url) && { status: 403 });
  t.is((await pushFrom(owner, 's3://lattice/large', awsVariables(refusing.address))).status, 1);
  t.deepEqual([...new Set(refusing.requests.map(partOf))].filter(Boolean).sort(), ['1', '2', '3']);
  t.deepEqual(await keysIn('large/pushes'), []);
  const refused = new URL(refusing.requests.find(({ url }) => /\?uploadId=/.test(url)).url, seaweed.address).pathname;

  const proxy = await startProxy(t, seaweed.address);
  const resumed = await pushFrom(owner, 's3://lattice/large', awsVariables(proxy.address));
  t.is(resumed.status, 0, resumed.stderr);
  const again = proxy.requests.filter(({ url }) => url.startsWith(refused));
  t.deepEqual(again.map(partOf), [undefined], 'only the request that completes it is sent again');

  const isWhole = ({ url, headers }) => url.includes('.h5') && !headers.range;
  const cutting = await startProxy(t, seaweed.address, (request) => isWhole(request) && { cutAfter: 5000 });
  const reader = createProject(t, { 'study.yaml': study(0.04) });
  const words = ['run', 'study.yaml', '--also-read', 's3://lattice/large'];
  const { status, stderr } = await reader.start(words, { env: awsVariables(cutting.address) }).done;
  t.is(status, 0, stderr);
  t.true(cutting.requests.some(({ headers }) => headers.range === 'bytes=5000-'));
  const longer = keptIn(reader.path('.zedtwo'), 'flow').find(({ recipe }) => recipe.params.steps === 2);
  t.is(longer.notes.from, 0.02, 'the longer flow resumed from the fetched one');
});

test.serial('two people push at once through passing faults, and a reader gets the work of both', async (t) => {
  let count = 0;
  const flaky = await startProxy(t, seaweed.address, () => ++count % 7 === 0 && { status: 503 });
  const env = awsVariables(flaky.address);
  const other = createProject(t, { 'study.yaml': smallStudy() });
  await other.json('run', 'study.yaml');
  for (const { status, stderr } of await Promise.all(
    [author, other].map((one) => pushFrom(one, 's3://lattice/both', env)),
  ))
    t.is(status, 0, stderr);
  const reader = readerOf(t, author, undefined, env);
  t.deepEqual(await reader.stagesRun('--also-read', 's3://lattice/both'), {});
  reader.write('study.yaml', smallStudy());
  t.deepEqual(await reader.stagesRun('--also-read', 's3://lattice/both'), {});
});

test.serial('wrong keys, a wrong bucket and a wrong folder are named, with no key in the message', async (t) => {
  for (const [remote, variables, reason] of [
    ['s3://lattice/both', { AWS_SECRET_ACCESS_KEY: 'wrong-secret' }, /refuses access \(403 SignatureDoesNotMatch\)/],
    ['s3://lattice/both', NO_KEYS, /refuses access.*no keys were found/],
    ['s3://absent/both', {}, /there is no such bucket/],
    ['s3://lattice/absent', {}, /no remote store here/],
  ]) {
    const reader = readerOf(t, author, undefined, aws(variables));
    const { status, stderr } = await reader.attempt('run', '--also-read', remote);
    t.is(status, 2);
    t.true(stderr.startsWith(remote), stderr);
    t.regex(stderr, reason);
    t.notRegex(stderr, new RegExp(`wrong-secret|${Object.values(KEYS).join('|')}`));
    t.false(existsSync(reader.store));
  }
});

test.serial('keys come from a profile, and a metadata address is never asked', async (t) => {
  t.is((await pushFrom(author, 's3://public/pion', aws())).status, 0);
  const metadata = await startProxy(t, undefined, () => ({ status: 404 }));
  const home = createProject(t, {
    credentials: `[site]\r\naws_access_key_id = ${KEYS.accessKeyId}\r\naws_secret_access_key = ${KEYS.secretAccessKey}\r\n`,
    config: [
      '[profile site]\nregion = eu-west-1',
      '[profile cloud]\nrole_arn = arn:aws:iam::1:role/reader\ncredential_source = Ec2InstanceMetadata',
    ].join('\n'),
  });
  const inCloud = aws({
    ...NO_KEYS,
    AWS_SHARED_CREDENTIALS_FILE: home.path('credentials'),
    AWS_CONFIG_FILE: home.path('config'),
    AWS_EC2_METADATA_SERVICE_ENDPOINT: metadata.address,
    AWS_CONTAINER_CREDENTIALS_FULL_URI: metadata.address,
    AWS_DEFAULTS_MODE: 'auto',
  });
  const plan = (remote, more) =>
    readerOf(t, author, undefined, { ...inCloud, ...more }).attempt('plan', '--also-read', remote);
  const fromProfile = await plan('s3://lattice/both', { AWS_PROFILE: 'site' });
  t.regex(fromProfile.stdout, /nothing would run/);
  t.regex((await plan('s3://public/pion')).stdout, /nothing would run/);
  t.regex((await plan('s3://public/pion', { AWS_PROFILE: 'cloud' })).stderr, /"cloud" has credential_source/);
  t.regex((await plan('s3://public/pion', { AWS_PROFILE: 'absent' })).stderr, /no profile "absent"/);
  t.deepEqual(metadata.requests, []);
});

test.serial('the page on sharing with another site prints what it shows', async (t) => {
  const project = createProject(t);
  mkdirSync(project.path('www'));
  symlinkSync(project.path('www'), join(nginx.folder, 'www'));
  await follow(t, 'remote.md', { ...project, env: aws(), standIns: { 'https://example.org': nginx.address } });
});
