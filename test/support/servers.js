/** Real servers for the checks of remote stores, and a proxy that adds faults. All of them listen on loopback only. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, realpathSync, rmSync, writeFileSync } from 'node:fs';
import { createServer, request } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { S3 } from '@aws-sdk/client-s3';

const LOOPBACK = '127.0.0.1';

async function listening(handle) {
  const server = createServer(handle);
  await once(server.listen(0, LOOPBACK), 'listening');
  return server;
}

export async function freePorts(count) {
  const servers = await Promise.all(Array.from({ length: count }, () => listening()));
  const ports = servers.map((server) => server.address().port);
  await Promise.all(servers.map((server) => once(server.close(), 'close')));
  return ports;
}

/** Starts a program, and waits until `isReady` no longer throws. Gives a function that stops it. */
async function startProgram(name, words, folder, isReady) {
  const env = { PATH: `${process.env.PATH}:/usr/sbin`, HOME: folder };
  const child = spawn(name, words, { cwd: folder, env, stdio: ['ignore', 'ignore', 'pipe'] });
  let log = '';
  child.stderr.on('data', (text) => (log += text));
  await once(child, 'spawn');
  const ended = once(child, 'close');
  const stop = () => child.kill('SIGKILL') && ended;
  for (let triesLeft = 1200; triesLeft > 0 && child.exitCode === null; triesLeft--) {
    if (await isReady().then(Boolean, () => false)) return stop;
    await sleep(100);
  }
  await stop();
  throw new Error(`${name} did not start:\n${log}`);
}

/** Runs a server for the tests of one file, in a folder of its own. `start` fills in what the tests need, and gives `stop`. */
function useServer(test, start) {
  const server = { folder: realpathSync(mkdtempSync(join(tmpdir(), 'zedtwo-server-'))) };
  let stop;
  test.before(async () => (stop = await start(server)));
  test.after.always(async () => {
    await stop?.();
    rmSync(server.folder, { recursive: true, force: true, maxRetries: 3 });
  });
  return server;
}

export const LOGIN = { user: 'reader', password: 'se/cret-word' };

/** nginx, which serves `folder`/www at `address`. What is in www/private needs `LOGIN`. */
export const useNginx = (test) =>
  useServer(test, async (server) => {
    const { folder } = server;
    const [port] = await freePorts(1);
    const buffers = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path buffers;`);
    writeFileSync(join(folder, 'passwords'), `${LOGIN.user}:{PLAIN}${LOGIN.password}\n`);
    writeFileSync(
      join(folder, 'nginx.conf'),
      `daemon off; master_process off; pid nginx.pid; error_log stderr; events {}
       http {
         access_log off; ${buffers.join(' ')}
         server {
           listen ${LOOPBACK}:${port}; root www;
           location /private/ { auth_basic private; auth_basic_user_file passwords; }
         }
       }`,
    );
    server.address = `http://${LOOPBACK}:${port}`;
    return startProgram('nginx', ['-e', 'stderr', '-p', folder, '-c', 'nginx.conf'], folder, () =>
      fetch(server.address),
    );
  });

export const KEYS = { accessKeyId: 'KEYOFTHETESTS', secretAccessKey: 'secret-of-the-tests' };

/** SeaweedFS at `address`, with the buckets `lattice`, which needs `KEYS`, and `public`, which anyone may read. */
export const useSeaweed = (test) =>
  useServer(test, async (server) => {
    const { folder } = server;
    const credentials = [{ accessKey: KEYS.accessKeyId, secretKey: KEYS.secretAccessKey }];
    const identities = [
      { name: 'owner', credentials, actions: ['Admin', 'Read', 'Write', 'List'] },
      { name: 'anonymous', actions: ['Read:public'] },
    ];
    writeFileSync(join(folder, 's3.json'), JSON.stringify({ identities }));
    const listeners = ['s3', 'master', 'volume', 'filer'].flatMap((part) => [`${part}.port`, `${part}.port.grpc`]);
    const ports = await freePorts(listeners.length);
    const flags = {
      ...Object.fromEntries(listeners.map((name, place) => [name, ports[place]])),
      ip: LOOPBACK,
      'ip.bind': LOOPBACK,
      'master.telemetry': false,
      'master.peers': 'none',
      'master.volumeSizeLimitMB': 256,
      'volume.max': 50,
      'volume.minFreeSpace': '100MiB',
      dir: folder,
      s3: true,
      's3.config': 's3.json',
      's3.port.iceberg': 0,
      's3.localSocket': join(folder, 's3.sock'),
      'filer.localSocket': join(folder, 'filer.sock'),
    };
    server.address = `http://${LOOPBACK}:${ports[0]}`;
    process.env.AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED = 'true';
    const settings = { region: 'us-east-1', defaultsMode: 'standard', forcePathStyle: true, maxAttempts: 1 };
    const client = new S3({ ...settings, credentials: { ...KEYS }, endpoint: server.address });
    server.client = client;
    async function makeBuckets() {
      for (const Bucket of ['lattice', 'public']) {
        await client.headBucket({ Bucket }).catch(() => client.createBucket({ Bucket }));
        // Too large to be kept with its metadata, so it succeeds only once a volume can be written.
        await client.putObject({ Bucket, Key: 'ready', Body: Buffer.alloc(100_000) });
      }
      return true;
    }
    const words = Object.entries(flags).map(([name, value]) => `-${name}=${value}`);
    return startProgram('weed', ['server', ...words], folder, makeBuckets);
  });

/** AWS variables for a server on loopback, with none of the user's own settings or files. */
export const awsVariables = (endpoint, more) => ({
  ...Object.fromEntries(
    Object.keys(process.env).flatMap((name) => (/^AWS_|_proxy$/i.test(name) ? [[name, undefined]] : [])),
  ),
  AWS_CONFIG_FILE: '/dev/null',
  AWS_SHARED_CREDENTIALS_FILE: '/dev/null',
  AWS_EC2_METADATA_SERVICE_ENDPOINT: endpoint,
  AWS_ENDPOINT_URL: endpoint,
  AWS_ACCESS_KEY_ID: KEYS.accessKeyId,
  AWS_SECRET_ACCESS_KEY: KEYS.secretAccessKey,
  ...more,
});

/**
 * A server that notes its `requests` and passes them to `target`. If `fault(request)` gives `{ status }`, it answers with
 * that instead. With `{ cutAfter }` it breaks the connection after so many bytes, and with `{ stallAfter }` it sends no more.
 */
export async function startProxy(t, target, fault = () => undefined) {
  const requests = [];
  const server = await listening((incoming, outgoing) => {
    const { method, url, headers } = incoming;
    requests.push({ method, url, headers });
    const { status, cutAfter, stallAfter } = fault({ method, url, headers }) ?? {};
    if (status) return incoming.resume().on('end', () => outgoing.writeHead(status).end());
    const passed = request(target + url, { method, headers }, async (answer) => {
      outgoing.writeHead(answer.statusCode, answer.headers);
      const sent = cutAfter ?? stallAfter;
      if (sent === undefined) return answer.pipe(outgoing);
      const start = Buffer.concat(await answer.toArray()).subarray(0, sent);
      outgoing.write(start, () => cutAfter && outgoing.socket.end());
    });
    incoming.pipe(passed.on('error', () => outgoing.destroy()));
  });
  t.teardown(() => server.close().closeAllConnections());
  return { address: `http://${LOOPBACK}:${server.address().port}`, requests };
}
