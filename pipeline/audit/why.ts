/** `zedtwo why`: from what the user typed to its provenance. */
import { existsSync } from 'node:fs';
import { Refusal } from '../../schemas/errors.js';
import { suggest } from '../../schemas/nearest.js';
import type { Digest } from '../../schemas/record.js';
import type { Summary } from '../../stages/support/data/result.js';
import type { Engine, Plan, PlannedResult } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import { labelled } from '../plan/labels.js';
import { Entry } from '../plan/results/entry.js';
import { homeOf } from '../plan/results/references.js';
import { planMeasurements, planStudy } from '../plan/study.js';
import type { CacheState } from '../run/cache-state.js';
import { openSession, type SessionOptions } from '../run/session.js';
import { linkedStudies } from '../study/linked.js';
import type { Study } from '../study/load.js';
import { definedByStudy, derivationOf, summariesOf, type Derivation } from './derivation.js';
import { provenanceOfNodes, provenanceOfRecord, type Provenance } from './provenance.js';
import { DIGEST_START, findArtifact, isArtifactName, isHdf5 } from './subject.js';

/** Only a derived result has a `derivation` and `ensembles`. */
export interface Explanation extends Provenance, Partial<Derivation> {
  name?: string;
  artifact: string;
  /** Present if the artifact is a result, and its file is still in the store. */
  result?: Summary;
}

/** A result of a study, with the study's names for all that it is made of. */
export interface InStudy {
  planned: PlannedResult;
  cache: CacheState;
}

/** `summaries` must have those of the last step, and of all the results behind it if it is a derived result. */
export function explanationOf(
  provenance: Provenance,
  summaries: Map<Digest, Summary>,
  name?: string,
  inStudy?: InStudy,
): Explanation {
  const { steps } = provenance;
  const artifact = steps[steps.length - 1].output;
  const summary = summaries.get(artifact);
  const result = summary && labelled({ summary }, inStudy?.planned).summary;
  const defined = inStudy && definedByStudy(inStudy.planned, inStudy.cache.key);
  return { name, artifact, result, ...derivationOf(steps, summaries, defined), ...provenance };
}

async function explainArtifact(word: string, options: SessionOptions, beside?: string[]) {
  const { store, key, record } = await findArtifact(word, options, beside);
  const provenance = provenanceOfRecord(store, key, record);
  return explanationOf(provenance, await summariesOf(store, provenance.steps));
}

/** The study's plan. If the name is that of another study's result, such as `A.mPi`, the plan has that result too. */
function planWith(study: Study<PlanKinds>, name: string, engine?: Engine): Plan {
  const isInOther = Object.keys(study.spec.studies ?? {}).some((other) => name.startsWith(`${other}.`));
  if (!isInOther || Object.hasOwn(study.spec.results, name)) return planStudy(study, engine);
  const { planner, rest } = homeOf(planMeasurements(study, engine), name);
  const names = Object.keys(planner.study.spec.results);
  if (!names.includes(rest))
    throw new Refusal(`${planner.home.name} has no result "${rest}"${suggest(rest, names, 'It has')}`);
  const origin = new Entry(planner, rest).origin();
  return {
    graph: planner.graph,
    measurements: {},
    results: { [name]: origin.node },
    definitions: { [name]: origin },
    otherStudies: linkedStudies(study).map(({ path }) => path),
    warnings: [],
  };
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
    const plan: SessionOptions['plan'] = (study, engine) => planWith(study, name, engine);
    session = openSession(subject, 'read', { ...options, only: [name], plan });
  } catch (error) {
    if (error instanceof Refusal && DIGEST_START.test(name) && existsSync(subject))
      return explainArtifact(name, options, [subject]);
    throw error;
  }
  const node = [...Object.values(session.measurements), ...Object.values(session.results)].at(-1);
  if (!node) throw new Refusal(`${name} is a table; name one of the results in it`);
  const { store, cache, plan } = session;
  const provenance = provenanceOfNodes(cache, [node]);
  const planned = Object.hasOwn(session.results, name) ? plan.definitions?.[name] : undefined;
  return explanationOf(provenance, await summariesOf(store, provenance.steps), name, planned && { planned, cache });
}
