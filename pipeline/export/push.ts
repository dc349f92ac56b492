/** `zedtwo push`: copies to a remote store what a bundle of the study would hold, and the remote lacks. */
import { statSync } from 'node:fs';
import { adoptStudy } from '../../artifacts/adopt.js';
import { openStore, prepareToWrite } from '../../artifacts/open.js';
import { isAddress, parseAddress, publicName } from '../../artifacts/remote/address.js';
import { folderRemote } from '../../artifacts/remote/folder-remote.js';
import { refuseOnFault } from '../../artifacts/remote/open.js';
import { Push } from '../../artifacts/remote/push.js';
import type { Destination } from '../../artifacts/remote/transport.js';
import type { Store } from '../../artifacts/store.js';
import { sumOf } from '../../schemas/collections.js';
import { Refusal } from '../../schemas/errors.js';
import type { Node } from '../plan/graph.js';
import { fetchFiles } from '../run/fetch.js';
import { registrationOf } from '../run/registration.js';
import type { Session } from '../run/session.js';
import { toStderr } from '../terminal.js';
import { transferFiles } from '../transfer-progress.js';
import { counted } from '../units.js';
import { filesOf, selectContents } from './contents.js';
import type { ExportOptions } from './exporter.js';

/** A remote that is a `folder` is an ordinary store as well. */
async function openDestination(remote: string, own: Store): Promise<{ destination: Destination; folder?: Store }> {
  if (!isAddress(remote)) {
    if (remote === '') throw new Refusal('name the remote store: a folder, or s3://BUCKET/FOLDER');
    prepareToWrite(remote, 'check its permissions, or push to another folder');
    const folder = openStore({ root: remote, access: 'create' });
    return { destination: folderRemote(folder.own), folder };
  }
  const address = parseAddress(remote);
  if (address.protocol !== 's3:')
    throw new Refusal(
      `${publicName(address)}: a web server is only read; push to the folder that it serves, or to s3://…`,
    );
  const { Bucket } = await import('../../artifacts/remote/s3.js');
  return { destination: await Bucket.open(address, own.own) };
}

export async function pushStudy(
  session: Session,
  remote: string,
  { from, only, signal }: Pick<ExportOptions, 'from' | 'only'> & { signal: AbortSignal },
) {
  const { whole, work, records, nodes } = selectContents(session, { from, only });
  const { cache } = work;
  const { destination, folder } = await openDestination(remote, session.store);
  const push = await Push.begin(destination, { signal, say: toStderr }).catch(refuseOnFault);

  // Only the files that are to be copied are checked, since that reads every byte.
  function isThere(node: Node) {
    const found = cache.find(node);
    const digest = found?.digest ?? cache.output(node);
    return digest !== undefined && push.has(digest, found?.path);
  }
  const lacking = nodes.filter((node) => !isThere(node));
  await fetchFiles(cache, lacking, { signal });
  const { files, absent } = filesOf(work, lacking);
  const uploads = files.map((file) => ({ ...file, bytes: statSync(file.path).size }));
  await transferFiles(`pushing to ${destination.name}`, uploads, (file, watcher) => push.upload(file, watcher), {
    signal,
  });

  if (folder) adoptStudy(folder, 'push', registrationOf(session), records.flat());
  const newRecords = await push.publish(records.flat());
  const bytes = sumOf(uploads, (file) => file.bytes);
  const warnings = [...whole.warnings];
  if (absent > 0)
    warnings.push(`${counted(absent, 'artifact')} had been deleted from the store; the remote has only their records`);
  return { remote: destination.name, artifacts: uploads.length, bytes, records: newRecords, warnings };
}
