/**
 * Imports a bundle, either completely or not at all. Where an entry goes in the store follows from its content, once that
 * has been checked, and never from its name. Only unpack.ts uses names as paths.
 */
import { createReadStream, rmSync, statSync } from 'node:fs';
import { writeFile } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { pipeline } from 'node:stream/promises';
import { createGunzip } from 'node:zlib';
import { extract } from 'tar-stream';
import { Failure, Refusal } from '../schemas/errors.js';
import { bundleManifest, type BundleManifest, type Digest, type StageRecord } from '../schemas/record.js';
import { adoptStudy } from './adopt.js';
import { checkContent } from './artifact-file.js';
import { checksumOfFile, MANIFEST, PROJECT } from './bundle-write.js';
import { fromCheckedJson } from './checked-json.js';
import { Damage, unlessAbsent } from './damage.js';
import { readHead } from './descriptor.js';
import { nameOf } from './folder.js';
import type { Store } from './store.js';
import { prepareToUnpack } from './unpack.js';
import { checkRecord } from './verify.js';

const RECORD = /^records\/[0-9a-f]{2}\/[0-9a-f]{32}(?:\.(\d+))?\.json$/;
const ARTIFACT = /^artifacts\/[0-9a-f]{2}\/[0-9a-f]{32}\.h5$/;
/** Entries that are ignored: the store's marker, and what macOS adds to an archive. */
const IGNORED = /^zedtwo-store\.json$|(^|\/)(\._[^/]*|\.DS_Store)$/;
/** Bundles of release 0.3 and before have one study, under one of these names, and no lock. */
const SOLE_STUDY = /^study\.(yaml|json)$/;
const LARGEST_TEXT = 2 ** 28;

interface Unpacked {
  manifest?: BundleManifest;
  records: Map<string, { remake: number; record: StageRecord }>;
  /** Where each artifact waits in the store's folder for unfinished files. */
  partials: Map<Digest, string>;
  /** The project's files. */
  files: Map<string, Buffer>;
  bytesInFiles: number;
}

/** Tells whether a bundle is compressed. It refuses a file that is clearly not a bundle. */
export function sniffBundle(path: string): { gzip: boolean } {
  const status = unlessAbsent(() => statSync(path));
  if (!status) throw new Refusal(`${path}: there is no such file`);
  if (!status.isFile())
    throw new Refusal(`${path}: this is not a file; to use a store's folder, name it with --also-read`);
  const head = readHead(path, 512);
  const gzip = head.readUInt16BE(0) === 0x1f8b;
  if (gzip || head.toString('latin1', 257, 262) === 'ustar') return { gzip };
  throw new Refusal(`${path}: this is not a bundle, which is a tar archive from zedtwo export --format bundle`);
}

async function readJson(entry: AsyncIterable<Buffer>, name: string, size: number) {
  if (size > LARGEST_TEXT) throw new Damage(name, 'it is over the limit of 256 MiB');
  return fromCheckedJson((await buffer(entry)).toString('utf8'), name);
}

async function unpackEntry(store: Store, entry: AsyncIterable<Buffer>, name: string, size: number, into: Unpacked) {
  const record = RECORD.exec(name);
  if (name === MANIFEST) {
    into.manifest = bundleManifest.safeParse(await readJson(entry, name, size)).data;
    if (!into.manifest) throw new Damage(name, 'it is not a manifest');
  } else if (record) {
    into.records.set(name, {
      remake: Number(record[1] ?? 0),
      record: checkRecord(await readJson(entry, name, size), name),
    });
  } else if (ARTIFACT.test(name)) {
    const digest = nameOf<Digest>(name);
    const partial = into.partials.get(digest) ?? store.own.partialPath();
    into.partials.set(digest, partial);
    await writeFile(partial, entry);
    await checkContent(partial, digest).catch((error) => {
      throw error instanceof Damage ? new Damage(name, error.reason) : error;
    });
  } else if (name.startsWith(PROJECT) || SOLE_STUDY.test(name)) {
    into.bytesInFiles += size;
    if (into.bytesInFiles > LARGEST_TEXT) throw new Failure('its studies and locks are over the limit of 256 MiB');
    into.files.set(name.startsWith(PROJECT) ? name.slice(PROJECT.length) : name, await buffer(entry));
  } else throw new Failure(`it holds ${JSON.stringify(name)}, which is no part of a bundle`);
}

async function unpack(store: Store, path: string, into: Unpacked) {
  const archive = extract();
  const streams = [createReadStream(path), ...(sniffBundle(path).gzip ? [createGunzip()] : [])];
  pipeline([...streams, archive as unknown as NodeJS.WritableStream]).catch((error) => archive.destroy(error));
  for await (const entry of archive) {
    const { type, size = 0 } = entry.header;
    const name = entry.header.name.replace(/^\.\//, '');
    if (type === 'directory' || (type === 'file' && IGNORED.test(name))) entry.resume();
    else if (type === 'file') await unpackEntry(store, entry as AsyncIterable<Buffer>, name, size, into);
    else throw new Failure(`${JSON.stringify(name)} in it is not a plain file`);
  }
}

function requireListedFiles({ project }: BundleManifest, files: Map<string, Buffer>): void {
  const listed = new Map(project?.files);
  for (const name of new Set([...listed.keys(), ...files.keys()])) {
    const bytes = files.get(name);
    if (!bytes) throw new Failure(`it lacks ${JSON.stringify(name)}`);
    const isAsListed = project ? listed.get(name) === checksumOfFile(bytes) : SOLE_STUDY.test(name);
    if (!isAsListed) throw new Failure(`${JSON.stringify(name)} in it is not as its manifest says`);
  }
}

function requireWhole({ manifest, records, partials, files }: Unpacked): BundleManifest {
  if (!manifest) throw new Failure(`it has no ${MANIFEST}`);
  requireListedFiles(manifest, files);
  const listed = new Set(manifest.artifacts);
  const there = [...partials.keys()];
  if (records.size === manifest.records && listed.size === there.length && there.every((one) => listed.has(one)))
    return manifest;
  const stated = `${manifest.records} records and ${listed.size} artifacts`;
  throw new Failure(`its ${records.size} records and ${there.length} artifacts are not the ${stated} that it lists`);
}

/** The bundle's study is registered, so that `gc` keeps what came with it. With a `folder`, its project is written there. */
export async function importBundle(store: Store, path: string, folder?: string) {
  const unpacked: Unpacked = { records: new Map(), partials: new Map(), files: new Map(), bytesInFiles: 0 };
  try {
    const manifest = await unpack(store, path, unpacked)
      .then(() => requireWhole(unpacked))
      .catch((error: Error) => {
        if (error instanceof Refusal) throw new Refusal(`${path}: ${error.message}`);
        if ('syscall' in error) throw new Failure(`${path}: ${error.message}; nothing was imported`);
        const what =
          error instanceof Failure ? error.message : `the archive is cut short or damaged (${error.message})`;
        throw new Failure(`${path}: ${what}; nothing was imported: copy or export it again`);
      });
    const writeProject = folder === undefined ? undefined : prepareToUnpack(path, unpacked.files, folder);
    const records = [...unpacked.records.values()].sort((a, b) => a.remake - b.remake).map(({ record }) => record);
    const name = adoptStudy(store, 'bundle', manifest.study, records);
    const added = [...unpacked.partials].filter(([digest]) => !store.find(digest, true));
    for (const [digest, partial] of added) store.own.publish(partial, store.own.artifactPath(digest));
    writeProject?.();

    const files = [...unpacked.files.keys()];
    const project = { study: files[0] ?? '', set: [], plugins: [], ...manifest.project, files };
    const noLock = `${path} is from a release that wrote no locks, so its study needs its input files and the studies that it names`;
    const warnings = writeProject && !manifest.project ? [noLock] : [];
    const counts = { records: records.length, artifacts: unpacked.partials.size, added: added.length };
    return { study: name, ...counts, project, warnings };
  } finally {
    for (const partial of unpacked.partials.values()) rmSync(partial, { force: true });
  }
}
