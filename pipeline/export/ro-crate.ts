/** A folder to deposit with a paper: the study, its measurements and results, and their provenance. */
import { createReadStream, existsSync, readdirSync, statSync } from 'node:fs';
import { basename, join } from 'node:path';
import { mapValues } from '../../schemas/collections.js';
import { Refusal } from '../../schemas/errors.js';
import { mapInputs } from '../../schemas/record.js';
import { provenanceOfNodes } from '../audit/provenance.js';
import { ancestry, isField } from '../plan/nodes.js';
import { readResults, requireComplete, resultsJson } from '../run/outcome/outputs.js';
import { toStderr } from '../terminal.js';
import { counted } from '../units.js';
import { filesOf, studyFileOf } from './contents.js';
import { crateGraph, METADATA, type CrateFile } from './crate-graph.js';
import type { ExportedFile, Exporter } from './exporter.js';

const jsonText = (value: unknown) => `${JSON.stringify(value, null, 1)}\n`;

export const write: Exporter = async (session, { out, from, license }) => {
  if (out === undefined) throw new Refusal('--format ro-crate needs --out FOLDER');
  if (existsSync(out) && (!statSync(out).isDirectory() || readdirSync(out).length > 0)) {
    throw new Refusal(`${out}: this is there already; a crate needs a new or empty folder`);
  }
  requireComplete(session);
  const { cache, plan, targets, study } = session;
  const { steps } = provenanceOfNodes(cache, targets);
  const chosen = from ? ancestry(plan.graph, targets).filter((node) => from === 'all' || !isField(node)) : targets;
  const artifacts = filesOf(session, chosen).files;
  const within = new Map<string, string>(artifacts.map(({ digest }) => [digest, `artifacts/${digest}.h5`]));
  const names = new Map<string, string>(steps.map(({ output, kind, label }) => [output, `${kind}: ${label}`]));

  const files: CrateFile[] = [];
  const exported: ExportedFile[] = [];
  const add = (file: CrateFile, content: ExportedFile['content']) => {
    files.push(file);
    exported.push({ path: join(out, file.path), content });
  };
  const addText = (path: string, name: string, text: string | Buffer) => {
    const encodingFormat = path.endsWith('.json') ? 'application/json' : 'application/yaml';
    add({ path, name, encodingFormat, bytes: Buffer.byteLength(text) }, () => [text]);
  };
  for (const { digest, path: source } of artifacts) {
    const path = within.get(digest) as string;
    const name = names.get(digest) ?? digest;
    const bytes = statSync(source).size;
    add({ path, name, encodingFormat: 'application/x-hdf5', digest, bytes }, () => createReadStream(source));
  }
  const studyFile = studyFileOf(session);
  addText(studyFile.name, 'The study', studyFile.bytes);
  // A deposit has no use for the folders of the machine that it was made on.
  const results = mapValues(resultsJson(await readResults(session)), (one) => ({
    ...one,
    path: within.get(one.artifact) ?? null,
  }));
  addText('results.json', 'The results', jsonText(results));
  const portable = steps.map((step) => ({
    ...step,
    files: step.files && mapInputs(step.files, (path) => basename(path)),
    path: within.get(step.output) ?? null,
  }));
  addText('provenance.json', 'The record of every stage', jsonText({ steps: portable }));
  const title = study.spec.title ?? basename(study.path);
  const metadata = jsonText(crateGraph({ title, license, files, steps, results }));
  exported.push({ path: join(out, METADATA), content: () => [metadata] });
  function finish() {
    if (license === undefined) toStderr('warning: the crate states no licence; give one with --license');
    toStderr(`${out}: ${counted(files.length, 'file')}, and the provenance of ${counted(steps.length, 'stage')}`);
  }
  return { files: exported, finish };
};
