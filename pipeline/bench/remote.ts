/** How fast a remote store is read: a pushed folder behind a web server on this machine, which delays every request. */
import { once } from 'node:events';
import { createReadStream, rmSync, statSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import { openStore } from '../../artifacts/open.js';
import { folderRemote } from '../../artifacts/remote/folder-remote.js';
import { artifactName } from '../../artifacts/remote/layout.js';
import { Push } from '../../artifacts/remote/push.js';
import { sumOf } from '../../schemas/collections.js';
import type { StageRecord } from '../../schemas/record.js';
import { formatLattice } from '../../stages/support/lattice/geometry.js';
import { toStderr } from '../terminal.js';
import { formatSize } from '../units.js';
import { figuresOf, medianTurn, timeCommand, timeProgram, timeRun, timeScript } from './commands.js';
import { addMadeUp, madeUpPropagator, madeUpStudy } from './made-up.js';
import { FULL_SCALE, type StoreScale } from './store.js';
import type { Figure } from './timer.js';

const DELAY_MS = 50;
const PROPAGATORS = 3;
const FETCH_ALL = fileURLToPath(new URL('fetch-all.js', import.meta.url));

/** Serves a folder on loopback for as long as `use` runs. */
async function* whileServed(root: string, use: (address: string) => AsyncIterable<Figure>) {
  const server = createServer(async ({ url = '' }, response) => {
    await sleep(DELAY_MS);
    const path = join(root, join('/', url));
    const status = statSync(path, { throwIfNoEntry: false });
    if (!status?.isFile()) return void response.writeHead(404).end();
    response.writeHead(200, { 'content-length': status.size });
    await pipeline(createReadStream(path, { highWaterMark: 2 ** 20 }), response).catch(() => response.destroy());
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  try {
    yield* use(`http://127.0.0.1:${(server.address() as AddressInfo).port}`);
  } finally {
    server.close();
  }
}

async function* firstRefit(folder: string, { configurations, hits, repeats }: StoreScale) {
  const studyFrom = await madeUpStudy(folder, configurations, hits);
  const remote = join(folder, 'remote');
  const owner = ['--store', join(folder, 'store')];
  await timeRun(studyFrom(11), owner, 2);
  const push = ['push', studyFrom(11), remote, '--from', 'correlators', ...owner];
  await timeCommand<{ records: number }>(push, ({ records }) => records > configurations * hits);
  yield* whileServed(remote, async function* (address) {
    const refit = (turn: number) =>
      timeRun(studyFrom(10), ['--store', join(folder, `reader-${turn}`), '--also-read', address], 1);
    const what = `a first refit, ${configurations} configurations × ${hits} hits, ${DELAY_MS} ms for each request`;
    yield { what, ...(await medianTurn(repeats, refit)) };
  });
}

async function* largeFiles(folder: string, { lattice, repeats }: StoreScale) {
  const owner = openStore({ root: join(folder, 'store'), access: 'create' });
  const remote = openStore({ root: join(folder, 'remote'), access: 'create' });
  const push = await Push.begin(folderRemote(remote.own), { say: toStderr });
  const records: StageRecord[] = [];
  for (let seed = 0; seed < PROPAGATORS; seed++) {
    const record = await addMadeUp(owner, madeUpPropagator(lattice, seed), `propagator ${seed}`);
    const path = owner.own.artifactPath(record.output);
    await push.upload({ digest: record.output, path }, { say: toStderr, reached: () => undefined });
    rmSync(path);
    records.push(record);
  }
  await push.publish(records);
  const copy = join(folder, 'copy');
  const afresh = (time: () => Promise<Omit<Figure, 'what'>>) =>
    medianTurn(repeats, () => time().finally(() => rmSync(copy, { recursive: true, force: true })));

  yield* whileServed(remote.own.root, async function* (address) {
    const bytes = sumOf(records, (record) => record.bytes);
    const files = `${PROPAGATORS} propagators, ${formatLattice(lattice)}, ${formatSize(bytes)}`;
    const fetchAll = () => timeScript([FETCH_ALL, address, copy], (count) => count === PROPAGATORS);
    yield { what: `fetch and check ${files}`, ...(await afresh(fetchAll)) };
    const transfers = records.flatMap(({ output }) => [`${address}/${artifactName(output)}`, '-o', join(copy, output)]);
    const curl = () => timeProgram('curl', ['--silent', '--fail', '--create-dirs', ...transfers]);
    yield { what: 'curl, for the same files', seconds: (await afresh(curl)).seconds };
  });
}

/** At full scale it needs curl, 2 GB of memory and 5 GB in the temporary folder. */
export const benchRemote = (scale: Partial<StoreScale> = {}) =>
  figuresOf([firstRefit, largeFiles], { ...FULL_SCALE, ...scale });
