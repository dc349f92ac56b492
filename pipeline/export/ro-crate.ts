/** A folder to deposit with a paper: a project that runs as it is, with its results and their provenance. */
import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs';
import { basename, extname, join, relative } from 'node:path';
import { registrationEntry, storeEntries } from '../../artifacts/bundle-write.js';
import { artifactFacts } from '../../artifacts/deletion.js';
import { mapValues } from '../../schemas/collections.js';
import { Refusal } from '../../schemas/errors.js';
import { mapInputs, type StageRecord } from '../../schemas/record.js';
import { provenanceOfNodes } from '../audit/provenance.js';
import { readResults, resultsJson } from '../run/outcome/outputs.js';
import { toStderr } from '../terminal.js';
import { counted } from '../units.js';
import { gatherArchive } from './archive.js';
import { crateGraph, METADATA, type CrateFile } from './crate-graph.js';
import { crateReadme, README } from './crate-readme.js';
import type { ExportedFile, Exporter } from './exporter.js';
import { isWithin } from './project-files.js';

const jsonText = (value: unknown) => `${JSON.stringify(value, null, 1)}\n`;

const MEDIA_TYPES: Record<string, string> = {
  '.h5': 'application/x-hdf5',
  '.json': 'application/json',
  '.lock': 'application/json',
  '.yaml': 'application/yaml',
  '.yml': 'application/yaml',
  '.md': 'text/markdown',
};

/** Collects the files of a crate, for its metadata and for writing. */
class CrateFolder {
  readonly files = new Map<string, CrateFile>();
  readonly exported: ExportedFile[] = [];
  /** The first path in the crate that each artifact was given, by its digest. */
  readonly artifacts = new Map<string, string>();

  constructor(private readonly out: string) {}

  addText(path: string, name: string, text: string | Buffer) {
    this.add({ path, name, bytes: Buffer.byteLength(text) }, () => [text]);
  }

  addArtifact(path: string, name: string, { digest, path: source }: { digest: string; path: string }) {
    const isFirst = !this.artifacts.has(digest);
    if (isFirst) this.artifacts.set(digest, path);
    this.add({ path, name, bytes: statSync(source).size, ...(isFirst && { digest }) }, () => createReadStream(source));
  }

  private add(file: Omit<CrateFile, 'encodingFormat'>, content: ExportedFile['content']) {
    const { path } = file;
    if (this.files.has(path) || path === METADATA)
      throw new Refusal(`${path}: a crate has a file of its own by this name; rename the study`);
    this.files.set(path, { ...file, encodingFormat: MEDIA_TYPES[extname(path)] ?? 'text/plain' });
    this.exported.push({ path: join(this.out, path), content });
  }
}

export const write: Exporter = async (session, { out, only, from = 'correlators', license }) => {
  if (out === undefined) throw new Refusal('--format ro-crate needs --out FOLDER');
  if (existsSync(out) && (!statSync(out).isDirectory() || readdirSync(out).length > 0)) {
    throw new Refusal(`${out}: this is there already; a crate needs a new or empty folder`);
  }
  const { cache, targets, study } = session;
  const { content, top, warnings } = await gatherArchive(session, { from, only });
  const { steps } = provenanceOfNodes(cache, targets);
  const names = new Map<string, string>(steps.map(({ output, kind, label }) => [output, `${kind}: ${label}`]));
  const crate = new CrateFolder(out);

  // A deposit has no use for the folders of the machine that it was made on.
  const portable = <Made extends Pick<StageRecord, 'files'>>(made: Made): Made => ({
    ...made,
    files: made.files && mapInputs(made.files, (path) => (isWithin(top, path) ? relative(top, path) : basename(path))),
  });

  for (const [path, bytes] of content.project.files) crate.addText(path, `Part of the project: ${path}`, bytes);
  for (const file of targets.flatMap((node) => cache.find(node) ?? [])) {
    if (crate.artifacts.has(file.digest)) continue;
    crate.addArtifact(`artifacts/${file.digest}.h5`, names.get(file.digest) ?? file.digest, file);
  }
  const stored = { ...content, records: content.records.map((all) => all.map(portable)) };
  for (const entry of [...storeEntries(stored), registrationEntry(stored)]) {
    const path = `.zedtwo/${entry.name}`;
    if ('text' in entry) crate.addText(path, 'Part of the store', entry.text);
    else crate.addArtifact(path, names.get(entry.digest) ?? entry.digest, entry);
  }

  const pathOf = (digest: string) => crate.artifacts.get(digest) ?? null;
  const results = mapValues(resultsJson(await readResults(session)), (one) => ({ ...one, path: pathOf(one.artifact) }));
  crate.addText('results.json', 'The results', jsonText(results));
  const recorded = steps.map((step) => ({ ...portable(step), path: pathOf(step.output) }));
  crate.addText('provenance.json', 'The record of every stage', jsonText({ steps: recorded }));

  const title = study.spec.title ?? basename(study.path);
  const example = Object.keys(results).at(-1) ?? Object.keys(session.measurements).at(-1);
  const hasFields = content.records.flat().some((one) => artifactFacts(one).isField && crate.artifacts.has(one.output));
  crate.addText(README, 'How to refit', crateReadme({ ...content, title, example, hasFields }));
  const files = [...crate.files.values()];
  const metadata = jsonText(crateGraph({ title, license, files, steps, results }));

  function finish() {
    if (license === undefined) warnings.push('the crate states no licence; give one with --license');
    for (const warning of warnings) toStderr(`warning: ${warning}`);
    toStderr(`${out}: ${counted(files.length, 'file')}, and the provenance of ${counted(steps.length, 'stage')}`);
  }
  const exported = [...crate.exported, { path: join(out, METADATA), content: () => [metadata] }];
  return { files: exported, fixedNames: true, finish };
};
