/** A bundle is a tar archive of part of a store, laid out as a store is, with a manifest and the study's file. */
import { createReadStream, statSync } from 'node:fs';
import { relative } from 'node:path';
import { PassThrough } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { createGzip } from 'node:zlib';
import { pack } from 'tar-stream';
import { FORMAT, type BundleManifest, type StageRecord } from '../schemas/record.js';
import { toCheckedJson } from './checked-json.js';
import { MARKER, MARKER_TEXT, StoreFolder } from './folder.js';
import { keyOfRecipe } from './recipe.js';
import { serialiseRecord, type Located } from './store.js';

export const MANIFEST = 'zedtwo-bundle.json';

export interface BundleContent extends Pick<BundleManifest, 'zedtwo' | 'study'> {
  /** Included for people to read. `import` ignores it. */
  studyFile: { name: string; bytes: Buffer };
  /** The records of each recipe, in the order in which they were made. */
  records: StageRecord[][];
  artifacts: Located[];
}

const layout = new StoreFolder('/store');
const nameIn = (path: string) => relative(layout.root, path);

/** The archive's bytes, a piece at a time. */
export async function* bundleBytes({ zedtwo, study, studyFile, records, artifacts }: BundleContent, gzip: boolean) {
  const archive = pack();
  const header = (name: string, size: number) => ({ name, size, mode: 0o644 });
  const addText = (name: string, content: string | Buffer) =>
    new Promise<void>((resolve, reject) => {
      archive.entry(header(name, Buffer.byteLength(content)), content, (error) => (error ? reject(error) : resolve()));
    });

  async function fill() {
    const digests = artifacts.map(({ digest }) => digest);
    const manifest: BundleManifest = {
      format: FORMAT,
      zedtwo,
      study,
      records: records.flat().length,
      artifacts: digests,
    };
    await addText(MANIFEST, toCheckedJson(manifest));
    await addText(MARKER, MARKER_TEXT);
    await addText(studyFile.name, studyFile.bytes);
    for (const [remake, record] of records.flatMap((all) => [...all.entries()])) {
      await addText(nameIn(layout.recordPath(keyOfRecipe(record.recipe), remake)), serialiseRecord(record));
    }
    for (const { digest, path } of artifacts) {
      const entry = archive.entry(header(nameIn(layout.artifactPath(digest)), statSync(path).size));
      await pipeline(createReadStream(path), entry as unknown as NodeJS.WritableStream);
    }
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
