/** Runs a user's own contraction over a study's ensemble. */
import { randomUUID } from 'node:crypto';
import { z } from 'zod';
import { digestText } from '../../artifacts/digest.js';
import { Refusal } from '../../schemas/errors.js';
import { sink as sinkSpec, type Sink } from '../../schemas/smearing.js';
import { defineContraction, stageOf, type Contraction } from '../../stages/correlators/own.js';
import { ownContraction, ownSinkProblems } from '../kinds/measurements/own.js';
import type { Engine, Plan } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import { firstFew } from '../plan/numbered-files.js';
import { planMeasurements } from '../plan/study.js';
import { channelsByTrajectory } from '../results/by-trajectory.js';
import { runLocally } from '../run/local.js';
import { readMeasurements } from '../run/outcome/outputs.js';
import { openSession } from '../run/session.js';
import { check } from '../study/issues.js';
import type { Study } from '../study/load.js';
import type { Fingerprint } from './fingerprint.js';
import { outcomeOf, settingsOf, type Options, type Outcome } from './run.js';

export interface MeasureRequest<Params = undefined> {
  contraction: Contraction<Params>;
  /** The name of a source of the study. */
  source: string;
  /** Names of quarks of the study, in the order that the contraction gets them. */
  quarks: string[];
  /** As in a study: `point`, which is the default, `wall`, or `{ width, iterations }`. */
  sink?: Sink;
  /** Plain JSON, which is passed to the contraction and is part of its recipe. */
  params?: Params;
}

export interface Measured extends Pick<Outcome, 'stages' | 'warnings'> {
  trajectories: number[];
  /** The Markov chain of each trajectory, if there are several chains. */
  replicas?: string[];
  /** For each trajectory, T pairs [re, im]: the mean over origins, times and hits. */
  channels: Record<string, number[][][]>;
  /** The digest, which `zedtwo why` takes. */
  artifact: string;
  /** The HDF5 file, which holds each origin, time and hit separately. */
  path: string;
}

/** A copy, so that what the caller does with the request once `measure` is under way has no effect. */
function checkedCopy<Params>({ contraction, source, quarks, sink, params }: MeasureRequest<Params>) {
  if (!Array.isArray(quarks) || quarks.length === 0) throw new Refusal('quarks: give a list of one or more names');
  const plain = z.json().optional().safeParse(params);
  if (!plain.success) throw new Refusal('params: give plain JSON: finite numbers, text, lists and mappings');
  const { value = 'point', problems } = check(sinkSpec, sink);
  for (const { path, message } of problems) throw new Refusal(`${['sink', ...path].join('.')}: ${message}`);
  const { name, version, channels, needsLinks, contract } = defineContraction(contraction);
  const copy = { name, version, channels: [...channels], needsLinks, contract };
  return { contraction: copy, source, quarks: [...quarks], sink: value, params: plain.data };
}

/** The digest that identifies a function in a recipe. It is random if part of the function is hidden, so nothing is reused. */
function codeOf({ digest, hidden }: Fingerprint, params: unknown): string {
  if (hidden.length > 0) return digestText(randomUUID());
  // Release 0.1 let a contraction modify its params, and then stored the output under the wrong ones. Do not reuse those.
  return typeof params === 'object' ? digestText(`${digest} on copied params`) : digest;
}

/** The plan has one measurement, under the contraction's name. */
function planRequest(
  study: Study<PlanKinds>,
  request: ReturnType<typeof checkedCopy<never>>,
  seen: Fingerprint,
  engine?: Engine,
): Plan {
  const planner = planMeasurements(study, engine);
  const { graph, lattice, warnings } = planner;
  if (!lattice || !study.spec.action) study.refuse([], 'a contraction needs a study with an ensemble and an action');
  const { contraction, sink, params } = request;
  const source = planner.source(request.source, ['sources']);
  const quarks = request.quarks.map((name) => planner.quark(name, ['quarks']));
  for (const { message } of ownSinkProblems(contraction, sink, source, study.kinds))
    throw new Refusal(`sink: ${message}`);
  const code = codeOf(seen, params);
  const stage = stageOf(contraction, quarks.length, code);
  const parts = { source, quarks, sink, params, code, runsIn: 'caller' as const };
  const { node } = planner.measure(ownContraction(contraction, stage, parts), [contraction.name]);
  if (seen.hidden.length > 0) {
    const unseen = `zedtwo cannot see inside ${firstFew(seen.hidden)}, so it contracts again on every call`;
    warnings.push(`contraction ${contraction.name}: ${unseen}; to have it cached, pass such values in params`);
  }
  return { graph, lattice, measurements: { [contraction.name]: node }, results: {}, warnings };
}

/** Propagators come from the store, and only those that it lacks are solved. The contractions are stored too. */
export async function measure<Params>(
  study: string,
  request: MeasureRequest<Params>,
  options: Options = {},
): Promise<Measured> {
  const asked = checkedCopy(request);
  const { contraction, source, quarks, sink, params } = asked;
  const settings = await settingsOf(options);
  const { fingerprint } = await import('./fingerprint.js');
  const plan = (loaded: Study<PlanKinds>, engine?: Engine) =>
    planRequest(loaded, asked, fingerprint(contraction.contract), engine);
  const purpose = () =>
    `measure ${JSON.stringify([contraction.name, source, quarks, params, ...(sink === 'point' ? [] : [sink])])}`;
  const session = openSession(study, 'create', { ...settings, plan, purpose, only: [contraction.name] });
  const { stages, warnings } = await outcomeOf(session, await runLocally(session, settings));
  const [{ value, digest, path }] = Object.values(await readMeasurements(session));
  const channels = channelsByTrajectory(value);
  const { trajectories, replicas } = value;
  return { trajectories, ...(replicas && { replicas }), channels, artifact: digest, path, stages, warnings };
}
