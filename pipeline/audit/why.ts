/** `zedtwo why`: from what the user typed to its provenance. */
import { existsSync } from 'node:fs';
import { findOrFetch } from '../../artifacts/remote/fetch.js';
import type { Store } from '../../artifacts/store.js';
import { Refusal } from '../../schemas/errors.js';
import { result, type Summary } from '../../stages/support/data/result.js';
import { labelled } from '../plan/labels.js';
import { openSession, type SessionOptions } from '../run/session.js';
import { provenanceOfNodes, provenanceOfRecord, type Provenance } from './provenance.js';
import { DIGEST_START, findArtifact, isArtifactName, isHdf5 } from './subject.js';

export interface Explanation extends Provenance {
  name?: string;
  artifact: string;
  /** Present if the artifact is a result, and its file is still in the store. */
  result?: Summary;
}

async function explanation(store: Store, provenance: Provenance, name?: string): Promise<Explanation> {
  const { key, output, kind } = provenance.steps[provenance.steps.length - 1];
  const found = kind === result.kind ? await findOrFetch(store, key, output, true) : undefined;
  return { name, artifact: output, result: found && result.decode(await store.read(found)).summary, ...provenance };
}

async function explainArtifact(word: string, options: SessionOptions, beside?: string[]) {
  const { store, key, record } = await findArtifact(word, options, beside);
  return explanation(store, provenanceOfRecord(store, key, record));
}

export async function explain(
  subject: string,
  name: string | undefined,
  options: SessionOptions,
): Promise<Explanation> {
  if (name !== undefined && isHdf5(name)) return explainArtifact(name, options, [subject]);
  if (name === undefined) {
    if (isArtifactName(subject)) return explainArtifact(subject, options);
    const { results, measurements } = openSession(subject, 'read', { ...options, only: [] }).plan;
    throw new Refusal(`name a result or a measurement: ${Object.keys({ ...results, ...measurements }).join(', ')}`);
  }
  let session;
  try {
    session = openSession(subject, 'read', { ...options, only: [name] });
  } catch (error) {
    if (error instanceof Refusal && DIGEST_START.test(name) && existsSync(subject))
      return explainArtifact(name, options, [subject]);
    throw error;
  }
  const node = [...Object.values(session.measurements), ...Object.values(session.results)].at(-1);
  if (!node) throw new Refusal(`${name} is a table; name one of the results in it`);
  const found = await explanation(session.store, provenanceOfNodes(session.cache, [node]), name);
  return { ...found, result: found.result && labelled({ summary: found.result }, session.plan.labels?.[name]).summary };
}
