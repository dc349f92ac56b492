/** A bundle is a tar archive of part of a store, laid out as a store is, with a manifest and the project's files. */
import { createReadStream, statSync } from 'node:fs';
import { relative } from 'node:path';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { pack } from 'tar-stream';
import { FORMAT, type BundleManifest, type MainStudy, type StageRecord } from '../schemas/record.js';
import { adoptedRegistration } from './adopt.js';
import { toCheckedJson } from './checked-json.js';
import { checksumText } from './digest.js';
import { MARKER, MARKER_TEXT, StoreFolder } from './folder.js';
import { keyOfRecipe } from './recipe.js';
import { serialiseRecord, Store, type Located } from './store.js';
import { registrationPath } from './studies.js';

export const MANIFEST = 'zedtwo-bundle.json';
/** The folder of a bundle that has the project's files. */
export const PROJECT = 'project/';

export interface BundledProject extends MainStudy {
  /** The studies, their locks and the plug-ins, by their paths from the project's top folder. */
  files: Map<string, Buffer>;
}

export interface BundleContent extends Pick<BundleManifest, 'zedtwo' | 'study'> {
  project: BundledProject;
  /** The records of each recipe, in the order in which they were made. */
  records: StageRecord[][];
  artifacts: Located[];
}

/** A file of a store, with its path in that store as `name`. */
export type StoreEntry = { name: string } & ({ text: string } | Located);

const layout = new StoreFolder('/store');
const nameIn = (path: string) => relative(layout.root, path);

export const checksumOfFile = (bytes: Buffer) => checksumText(bytes.toString('latin1'));

/** The files of a store that has just these records and artifacts. */
export function* storeEntries({ records, artifacts }: BundleContent): Generator<StoreEntry> {
  yield { name: MARKER, text: MARKER_TEXT };
  for (const [remake, record] of records.flatMap((all) => [...all.entries()]))
    yield { name: nameIn(layout.recordPath(keyOfRecipe(record.recipe), remake)), text: serialiseRecord(record) };
  for (const artifact of artifacts) yield { ...artifact, name: nameIn(layout.artifactPath(artifact.digest)) };
}

/** For a store that is used as it is: the registration that `import` would add, so that `gc` keeps all that it came with. */
export function registrationEntry({ study, project, records }: BundleContent): StoreEntry {
  const registration = adoptedRegistration('bundle', { ...study, name: project.study }, records.flat());
  const path = registrationPath(new Store(layout, [], false), registration);
  return { name: nameIn(path), text: toCheckedJson(registration) };
}

/** The archive's bytes, a piece at a time. */
export async function* bundleBytes(content: BundleContent, gzip: boolean) {
  const { zedtwo, study, project, records, artifacts } = content;
  const archive = pack();
  const header = (name: string, size: number) => ({ name, size, mode: 0o644 });
  const addText = (name: string, text: string | Buffer) =>
    new Promise<void>((resolve, reject) => {
      archive.entry(header(name, Buffer.byteLength(text)), text, (error) => (error ? reject(error) : resolve()));
    });
  async function addFile(name: string, path: string) {
    const entry = archive.entry(header(name, statSync(path).size));
    await pipeline(createReadStream(path), entry as unknown as NodeJS.WritableStream);
  }

  async function fill() {
    const digests = artifacts.map(({ digest }) => digest);
    const manifest: BundleManifest = {
      format: FORMAT,
      zedtwo,
      study,
      records: records.flat().length,
      artifacts: digests,
      project: { ...project, files: Array.from(project.files, ([name, bytes]) => [name, checksumOfFile(bytes)]) },
    };
    await addText(MANIFEST, toCheckedJson(manifest));
    for (const [name, bytes] of project.files) await addText(PROJECT + name, bytes);
    for (const entry of storeEntries(content))
      await ('text' in entry ? addText(entry.name, entry.text) : addFile(entry.name, entry.path));
    archive.finalize();
  }

  const output = gzip ? createGzip() : new PassThrough();
  Promise.all([pipeline(archive as unknown as NodeJS.ReadableStream, output), fill()]).catch((error) =>
    output.destroy(error),
  );
  try {
    yield* output as AsyncIterable<Buffer>;
  } finally {
    archive.destroy();
  }
}
