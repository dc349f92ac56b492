/** Runs a user's own contraction over a study's ensemble. */
import { planOwnContraction, type OwnMeasurement } from '../plan/own-contraction.js';
import { channelsByTrajectory } from '../results/by-trajectory.js';
import { runLocally } from '../run/local.js';
import { readMeasurements } from '../run/outcome/outputs.js';
import { openSession } from '../run/session.js';
import type { Study } from '../study/load.js';
import { outcomeOf, settingsOf, type Options, type Outcome } from './run.js';

export type MeasureRequest<Params = undefined> = OwnMeasurement<Params>;

export interface Measured extends Pick<Outcome, 'stages' | 'warnings'> {
  trajectories: number[];
  /** For each trajectory, T pairs [re, im]: the mean over origins, times and hits. */
  channels: Record<string, number[][][]>;
  /** The digest, which `zedtwo why` takes. */
  artifact: string;
  /** The HDF5 file, which has every origin, time and hit apart. */
  path: string;
}

/** Propagators come from the store, and only those that it lacks are solved. The contractions are stored too. */
export async function measure<Params>(
  study: string,
  request: MeasureRequest<Params>,
  options: Options = {},
): Promise<Measured> {
  const settings = settingsOf(options);
  const plan = (loaded: Study) => planOwnContraction(loaded, request);
  const { contraction, source, quarks, params } = request;
  const purpose = () => `measure ${JSON.stringify([contraction.name, source, quarks, params])}`;
  const session = openSession(study, 'create', { ...settings, plan, purpose, only: [contraction?.name] });
  const { stages, warnings } = await outcomeOf(session, await runLocally(session, settings));
  const [{ value, digest, path }] = Object.values(await readMeasurements(session));
  const channels = channelsByTrajectory(value);
  return { trajectories: value.trajectories, channels, artifact: digest, path, stages, warnings };
}
