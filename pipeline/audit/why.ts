/** `zedtwo why`: from what the user typed to its provenance. */
import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { checkSeal, readUnchecked } from '../../artifacts/artifact-file.js';
import { Damage } from '../../artifacts/damage.js';
import { readHead } from '../../artifacts/descriptor.js';
import { digestArtifact } from '../../artifacts/digest.js';
import { MARKER } from '../../artifacts/folder.js';
import { defaultStore } from '../../artifacts/open.js';
import type { Store } from '../../artifacts/store.js';
import { Failure, Refusal } from '../../schemas/errors.js';
import { result, type Summary } from '../../stages/support/data/result.js';
import { openSession, type SessionOptions } from '../run/session.js';
import { openStoreHere } from '../upkeep/open.js';
import { findMaker, provenanceOfNodes, provenanceOfRecord, type Provenance } from './provenance.js';

const DIGEST_START = /^[0-9a-f]{6,32}$/i;

export interface Explanation extends Provenance {
  name?: string;
  artifact: string;
  /** For a result whose file is there. */
  result?: Summary;
}

function isHdf5(path: string) {
  try {
    return readHead(path, 4).toString('latin1') === '\x89HDF';
  } catch {
    return false;
  }
}

/** By its seal; or by its content, where a tool such as h5repack has written it anew. */
async function digestOfFile(path: string): Promise<string> {
  try {
    return checkSeal(path);
  } catch (error) {
    if (!(error instanceof Damage)) throw error;
    return readUnchecked(path).then(digestArtifact, () => {
      throw new Failure(`${path}: this is damaged, or is not an artifact of zedtwo`);
    });
  }
}

/** The store that a file lies in, or else the nearest to it, or else the nearest to here. */
function storeNear(path: string) {
  const candidates = [resolve(path, '../../..'), defaultStore(dirname(path))];
  return candidates.find((root) => existsSync(join(root, MARKER)));
}

async function explanation(store: Store, provenance: Provenance, name?: string): Promise<Explanation> {
  const { output, kind } = provenance.steps[provenance.steps.length - 1];
  const found = kind === result.kind ? store.find(output, true) : undefined;
  return { name, artifact: output, result: found && result.decode(await store.read(found)).summary, ...provenance };
}

function explainDigest(store: Store, start: string, given: string) {
  const maker = findMaker(store, start.toLowerCase());
  if (!maker)
    throw new Refusal(`${given}: ${store.own.root} has no record of this; name the store that made it with --store`);
  return explanation(store, provenanceOfRecord(store, ...maker));
}

export async function explain(
  subject: string,
  name: string | undefined,
  options: SessionOptions,
): Promise<Explanation> {
  const last = name ?? subject;
  const beside = name === undefined ? undefined : defaultStore(dirname(subject));
  const open = (near?: string) => openStoreHere({ ...options, store: options.store ?? beside ?? near }, 'inspect');
  if (isHdf5(last)) return explainDigest(open(storeNear(last)), await digestOfFile(last), last);
  if (name === undefined) {
    if (DIGEST_START.test(subject)) return explainDigest(open(), subject, subject);
    // The file of an artifact that `gc` has deleted is still known by its name.
    const [, digest] = /(?:^|\/)([0-9a-f]{32})\.h5$/.exec(subject) ?? [];
    if (digest && !existsSync(subject)) return explainDigest(open(storeNear(subject)), digest, subject);
    if (/\.h(df)?5$/i.test(subject))
      throw new Refusal(`${subject}: ${existsSync(subject) ? 'this is not an HDF5 file' : 'there is no such file'}`);
    const { results, measurements } = openSession(subject, 'read', { ...options, only: [] }).plan;
    throw new Refusal(`name a result or a measurement: ${Object.keys({ ...results, ...measurements }).join(', ')}`);
  }
  let session;
  try {
    session = openSession(subject, 'read', { ...options, only: [name] });
  } catch (error) {
    if (error instanceof Refusal && DIGEST_START.test(name) && existsSync(subject))
      return explainDigest(open(), name, name);
    throw error;
  }
  return explanation(session.store, provenanceOfNodes(session.cache, session.targets.slice(-1)), name);
}
