/** Runs a user's own contraction over a study's ensemble. */
import { z } from 'zod';
import { Refusal } from '../../schemas/errors.js';
import { defineContraction, stageOf, type Contraction } from '../../stages/correlators/own.js';
import { ownContraction } from '../kinds/measurements/own.js';
import type { Plan } from '../plan/graph.js';
import type { PlanKinds } from '../plan/kinds.js';
import { firstFew } from '../plan/numbered-files.js';
import { planMeasurements } from '../plan/study.js';
import { channelsByTrajectory } from '../results/by-trajectory.js';
import { runLocally } from '../run/local.js';
import { readMeasurements } from '../run/outcome/outputs.js';
import { openSession } from '../run/session.js';
import type { Study } from '../study/load.js';
import type { Fingerprint } from './fingerprint.js';
import { outcomeOf, settingsOf, type Options, type Outcome } from './run.js';

export interface MeasureRequest<Params = undefined> {
  contraction: Contraction<Params>;
  /** The name of a source of the study. */
  source: string;
  /** Names of quarks of the study, in the order that the contraction gets them. */
  quarks: string[];
  /** Plain JSON, which is passed to the contraction and is part of its recipe. */
  params?: Params;
}

export interface Measured extends Pick<Outcome, 'stages' | 'warnings'> {
  trajectories: number[];
  /** For each trajectory, T pairs [re, im]: the mean over origins, times and hits. */
  channels: Record<string, number[][][]>;
  /** The digest, which `zedtwo why` takes. */
  artifact: string;
  /** The HDF5 file, which has every origin, time and hit apart. */
  path: string;
}

/** The plan has one measurement, under the contraction's name. */
function planRequest<Params>(study: Study<PlanKinds>, request: MeasureRequest<Params>, code: Fingerprint): Plan {
  const planner = planMeasurements(study);
  const { graph, lattice, warnings } = planner;
  if (!lattice || !study.spec.action) study.refuse([], 'a contraction needs a study with an ensemble and an action');
  if (!Array.isArray(request.quarks) || request.quarks.length === 0)
    throw new Refusal('quarks: give a list of one or more names');
  const params = z.json().optional().safeParse(request.params);
  if (!params.success) throw new Refusal('params: give plain JSON: finite numbers, text, lists and mappings');
  const source = planner.source(request.source, ['sources']);
  const quarks = request.quarks.map((name) => planner.quark(name, ['quarks']));
  const { contraction } = request;
  const stage = stageOf(contraction, quarks.length, code.digest);
  const parts = { source, quarks, params: params.data, runsIn: 'caller' as const };
  const { node } = planner.measure(ownContraction(contraction, stage, parts), [contraction.name]);
  if (code.hidden.length > 0) {
    const unseen = `zedtwo cannot see inside ${firstFew(code.hidden)}, so stored correlators are used even if that has changed`;
    warnings.push(`contraction ${contraction.name}: ${unseen}; pass such values in params, or raise version`);
  }
  return { graph, lattice, measurements: { [contraction.name]: node }, results: {}, warnings };
}

/** Propagators come from the store, and only those that it lacks are solved. The contractions are stored too. */
export async function measure<Params>(
  study: string,
  request: MeasureRequest<Params>,
  options: Options = {},
): Promise<Measured> {
  const settings = await settingsOf(options);
  const { source, quarks, params } = request;
  const contraction = defineContraction(request.contraction);
  const { fingerprint } = await import('./fingerprint.js');
  const plan = (loaded: Study<PlanKinds>) => planRequest(loaded, request, fingerprint(contraction.contract));
  const purpose = () => `measure ${JSON.stringify([contraction.name, source, quarks, params])}`;
  const session = openSession(study, 'create', { ...settings, plan, purpose, only: [contraction.name] });
  const { stages, warnings } = await outcomeOf(session, await runLocally(session, settings));
  const [{ value, digest, path }] = Object.values(await readMeasurements(session));
  const channels = channelsByTrajectory(value);
  return { trajectories: value.trajectories, channels, artifact: digest, path, stages, warnings };
}
