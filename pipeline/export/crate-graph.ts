/** The metadata of an RO-Crate 1.1 (https://w3id.org/ro/crate/1.1): each stage is a `CreateAction`. */
import { basename } from 'node:path';
import { digestText } from '../../artifacts/digest.js';
import { listInputs } from '../../schemas/record.js';
import type { Summary } from '../../stages/support/data/result.js';
import type { RecordedStage } from '../audit/provenance.js';
import { describeWork } from '../plan/nodes.js';

export const METADATA = 'ro-crate-metadata.json';

export interface CrateFile {
  /** Within the crate. */
  path: string;
  name: string;
  encodingFormat: string;
  bytes: number;
  /** For an artifact. */
  digest?: string;
}

export interface Crate {
  title: string;
  license?: string;
  files: CrateFile[];
  steps: RecordedStage[];
  results: Record<string, Summary>;
}

type Entity = { '@id': string; '@type': string; [property: string]: unknown };

/** An `@id` is a URI, so a space or a `#` in a path must be escaped. */
const idOf = (path: string) => path.split('/').map(encodeURIComponent).join('/');

export function crateGraph({ title, license, files, steps, results }: Crate) {
  const entities = new Map<string, Entity>();
  const add = (id: string, type: string, properties: object) => {
    if (!entities.has(id)) entities.set(id, { '@id': id, '@type': type, ...properties });
    return { '@id': id };
  };
  const property = ([name, given]: [string, unknown]) => {
    const value = typeof given === 'object' ? JSON.stringify(given) : given;
    return add(`#value-${digestText(JSON.stringify([name, value]))}`, 'PropertyValue', { name, value });
  };

  const hasPart = files.map(({ path, name, encodingFormat, bytes, digest }) =>
    add(idOf(path), 'File', { name, encodingFormat, contentSize: String(bytes), identifier: digest }),
  );
  const included = new Map(files.map(({ digest, path }) => [digest, idOf(path)]));
  const data = (digest: string, name: string) =>
    add(included.get(digest) ?? `#data-${digest}`, 'CreativeWork', {
      name,
      identifier: digest,
      description: 'Not in this crate; known by its digest.',
    });

  const actions = steps.map((step) => {
    const { key, stage, version, params, inputs, files: read = {}, notes, output, made } = step;
    for (const [input, paths] of Object.entries(read)) {
      [paths].flat().forEach((path, place) => data([inputs[input]].flat()[place], basename(path)));
    }
    const software = add(`#zedtwo-${encodeURIComponent(made.zedtwo)}`, 'SoftwareApplication', {
      name: 'zedtwo',
      version: made.zedtwo,
    });
    const settings = Object.entries({ stage, stageVersion: version, ...params }).map(property);
    const findings = Object.entries({ ...notes, ...(made.backend && { backend: made.backend }) }).map(property);
    return add(`#stage-${key}`, 'CreateAction', {
      name: describeWork(stage, step),
      instrument: software,
      object: [...[...new Set(listInputs(inputs))].map((digest) => data(digest, 'input')), ...settings],
      result: [data(output, `${step.kind}: ${step.label}`), ...findings],
      startTime: new Date(Date.parse(made.at) - 1000 * made.seconds).toISOString(),
      endTime: made.at,
    });
  });

  const variableMeasured = Object.entries(results).map(([name, { value, error }]) =>
    add(`#result-${encodeURIComponent(name)}`, 'PropertyValue', { name, value, description: `${value} ± ${error}` }),
  );
  const terms = license ?? 'No licence is stated: ask the authors.';
  const root = {
    '@id': './',
    '@type': 'Dataset',
    name: title,
    description: `Lattice-QCD correlators and results, with the study that made them and the provenance of every stage: ${title}`,
    datePublished: new Date().toISOString(),
    license: add(/^https?:\/\/\S+$/.test(terms) ? terms : '#license', 'CreativeWork', {
      name: terms,
      description: terms,
    }),
    hasPart,
    variableMeasured,
    mentions: actions,
  };
  const descriptor = {
    '@id': METADATA,
    '@type': 'CreativeWork',
    conformsTo: { '@id': 'https://w3id.org/ro/crate/1.1' },
    about: { '@id': './' },
  };
  return { '@context': 'https://w3id.org/ro/crate/1.1/context', '@graph': [descriptor, root, ...entities.values()] };
}
