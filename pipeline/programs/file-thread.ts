/** The program of a thread that hashes, writes and reads artifacts. See run/execute/file-threads.ts. */
import { fsyncSync } from 'node:fs';
import { workerData, type MessagePort } from 'node:worker_threads';
import { loadHdf5, readArtifactFile, writeArtifactFile } from '../../artifacts/artifact-file.js';
import { withDescriptor } from '../../artifacts/descriptor.js';
import { digestArtifact } from '../../artifacts/digest.js';
import { buffersOf, describeError, type FileReply, type FileRequest } from '../run/execute/file-messages.js';

const port = workerData as MessagePort;

async function carryOut(request: FileRequest): Promise<FileReply> {
  if (request.to === 'read') return { artifact: await readArtifactFile(request.path, request.digest) };
  const { artifact } = request;
  if (request.to === 'digest') return { artifact, digest: digestArtifact(artifact) };
  await writeArtifactFile(request.path, artifact, request.digest);
  // The store flushes the file too, but that then takes no time.
  withDescriptor(request.path, 'r+', fsyncSync);
  return { artifact };
}

port.on('message', async (request: FileRequest) => {
  const reply = await carryOut(request).catch((error): FileReply => ({ error: describeError(error) }));
  port.postMessage(reply, 'artifact' in reply ? buffersOf(reply.artifact) : []);
});

await loadHdf5();
