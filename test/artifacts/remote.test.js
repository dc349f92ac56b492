/** The parts of remote stores that need no server. The rest is in test/pipeline/remote/. */
import test from 'ava';
import { splitStores, withoutCredentials } from '../../dist/artifacts/remote/address.js';
import { awsSettings } from '../../dist/artifacts/remote/aws-settings.js';
import { INDEX, parseIndex, parsePack, serialisePack } from '../../dist/artifacts/remote/layout.js';
import { Push } from '../../dist/artifacts/remote/push.js';
import { readRemoteStore } from '../../dist/artifacts/remote/remote-store.js';
import { createProject } from '../support/cli.js';

const watcher = { say() {} };
const recordOf = (n) => ({
  format: 1,
  recipe: { stage: 'test', version: 1, params: { n }, inputs: {} },
  output: String(n).padStart(32, '0'),
});

test('a list of stores is split at the colons that are in no address', (t) => {
  const stores = ['/a/b', 'https://u:p@host:8443/x?sig=1', 's3://bucket/y', 'near', 'http://[::1]:80', 'http://host'];
  for (const first of stores)
    for (const second of stores) t.deepEqual(splitStores(`${first}:${second}`), [first, second]);
  t.deepEqual(splitStores(''), []);
});

test('no password or token is in the name of a store, or in the refusal of its address', (t) => {
  t.is(withoutCredentials('https://me:secret@host:8443/x/?token=secret'), 'https://host:8443/x');
  for (const address of ['https://me:sec/ret@host/x', 's3://key:secret@bucket/x', 'ftp://me:secret@host'])
    t.notRegex(t.throws(() => withoutCredentials(address), { name: 'Refusal' }).message, /sec/);
});

test('AWS settings come from the profile, and variables override them', async (t) => {
  const { path } = createProject(t, {
    credentials: '[site]\naws_access_key_id = id\naws_secret_access_key = secret\n',
    config: '[profile site]\nregion = eu-west-1\nendpoint_url = http://127.0.0.1:1\n',
  });
  for (const name of Object.keys(process.env)) if (name.startsWith('AWS_')) delete process.env[name];
  const files = { AWS_SHARED_CREDENTIALS_FILE: path('credentials'), AWS_CONFIG_FILE: path('config') };
  Object.assign(process.env, { ...files, AWS_PROFILE: 'site' });
  const credentials = { accessKeyId: 'id', secretAccessKey: 'secret' };
  t.like(await awsSettings(), { credentials, region: 'eu-west-1', endpoint: 'http://127.0.0.1:1' });
  Object.assign(process.env, { AWS_ACCESS_KEY_ID: 'other', AWS_ENDPOINT_URL: 'http://127.0.0.1:2' });
  await t.throwsAsync(awsSettings, { message: /only one of/ });
  process.env.AWS_SECRET_ACCESS_KEY = 'its secret';
  t.like(await awsSettings(), { credentials: { accessKeyId: 'other' }, endpoint: 'http://127.0.0.1:2' });
});

test('a pack with any byte changed or missing is refused, or reads the same', (t) => {
  const { path, bytes } = serialisePack(1, [recordOf(1), recordOf(2)], [{ digest: recordOf(1).output, bytes: 9 }]);
  const sound = parsePack(bytes, path);
  t.is(sound.records.length, 2);
  for (let at = 0; at < bytes.length; at++) {
    t.throws(() => parsePack(bytes.subarray(0, at), path), { message: /damaged/ });
    let read;
    try {
      read = parsePack(Buffer.from(bytes.with(at, bytes[at] ^ 4)), path);
    } catch (error) {
      t.regex(error.message, /damaged/);
    }
    if (read) t.deepEqual(read, sound);
  }
});

/** A remote in memory, each of whose requests takes a random number of turns. */
function slowRemote(seed) {
  const files = new Map();
  async function delay() {
    seed = (seed * 48271) % 2147483647;
    for (let turns = seed % 40; turns > 0; turns--) await undefined;
  }
  const slowly =
    (act) =>
    async (...given) => {
      await delay();
      const answer = act(...given);
      await delay();
      return answer;
    };
  return {
    files,
    name: 'memory',
    read: slowly((path) => files.has(path) && { start: 0, pieces: [files.get(path)] }),
    list: slowly(
      (folder) => new Map([...files.keys()].flatMap((path) => (path.startsWith(folder) ? [[path, 1]] : []))),
    ),
    write: slowly((path, bytes) => files.set(path, bytes)),
  };
}

test('however the requests of several pushers interleave, the index ends with all their records', async (t) => {
  for (let seed = 1; seed <= 100; seed++) {
    const remote = slowRemote(seed);
    await Promise.all([1, 2, 3].map(async (n) => (await Push.begin(remote, watcher)).publish([recordOf(n)])));
    t.is(parseIndex(remote.files.get(INDEX), INDEX).length, 3, `seed ${seed}`);
    t.is([...(await readRemoteStore(remote, watcher)).allRecords()].length, 3);
  }
});
